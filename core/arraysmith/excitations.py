"""A function for each excitation, such as `taper` or `mask`, with typed keywords and help of its own.

They are made from the methods' parameter models, and so is the stub file beside this one. Each is the same as
`arraysmith.excite` with that method's name.
"""

from arraysmith.typed.functions import functions_of

_FUNCTIONS = functions_of("excite")
globals().update(_FUNCTIONS)
__all__ = list(_FUNCTIONS)
