"""Sizes beyond which input is refused at once. docs/formats.md states them for users."""

from arraysmith.base.errors import InputError

MAX_ELEMENTS = 500_000
MAX_FILE_BYTES = 200_000_000
MAX_DIRECTIONS = 100_000_000
MAX_COORDINATE_WL = 1e12
MAX_IMAGE_SIDE = 8192


def check_element_count(count: int, field: str | None = None, limit: int = MAX_ELEMENTS) -> None:
    """Raises an `InputError` that names `field` if there are more elements than `limit`."""
    if count > limit:
        raise InputError(f"{count:,} elements are more than the limit of {limit:,}", field)
