"""A function for each study, such as `scan` or `tolerance`, with typed keywords and help of its own.

They are made from the methods' parameter models, and so is the stub file beside this one. Each is the same as
`arraysmith.study` with that method's name.
"""

from arraysmith.typed.functions import functions_of

_FUNCTIONS = functions_of("study")
globals().update(_FUNCTIONS)
__all__ = list(_FUNCTIONS)
