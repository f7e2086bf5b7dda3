"""Warnings as values: a text for people, and a code for the program."""

from typing import Self

CANNOT_BE_BUILT = "cannot-be-built"  # The code of any warning which says so. `find` drops such a design.


class Notice(str):
    """The text of a warning, with a `code` that names its kind.

    It is a string, so results list their warnings as plain text. Logic that must tell warnings apart reads the code,
    and never the wording.
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def code_of(warning: str) -> str:
    """The kind of a warning. One that was given no code is a kind of its own."""
    return warning.code if isinstance(warning, Notice) else warning


def has_code(warnings: list[str], code: str) -> bool:
    """Whether any of the warnings is of this kind."""
    return any(code_of(warning) == code for warning in warnings)


def distinct(warnings: list[str]) -> list[str]:
    """The warnings in their order, each once."""
    return list(dict.fromkeys(warnings))
