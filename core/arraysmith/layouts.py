"""A function for each layout method, such as `free` or `sphere`, with typed keywords and help of its own.

They are made from the methods' parameter models, and so is the stub file beside this one. Each is the same as
`arraysmith.layout` with that method's name.
"""

from arraysmith.typed.functions import functions_of

_FUNCTIONS = functions_of("layout")
globals().update(_FUNCTIONS)
__all__ = list(_FUNCTIONS)
