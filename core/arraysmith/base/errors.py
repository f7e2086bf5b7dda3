"""The two exceptions that the library raises on purpose."""


class InputError(ValueError):
    """A mistake that the user can mend, in a parameter or in a file.

    Attributes
    ----------
    message : str
        What is wrong, without the parameter's name.
    field : str or None
        The parameter that is at fault, if one is.

    Examples
    --------
    >>> import arraysmith
    >>> try:
    ...     arraysmith.layouts.line(elements=0)
    ... except arraysmith.InputError as error:
    ...     print(error.field)
    elements
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.message = message
        self.field = field


class Cancelled(Exception):
    """The work was cancelled before it had anything to return."""
