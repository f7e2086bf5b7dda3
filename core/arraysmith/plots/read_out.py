"""What a plot tells the window about the point under the cursor."""

from collections.abc import Callable

from matplotlib.axes import Axes

from arraysmith.base.directions import Direction


def set_read_out(
    axes: Axes,
    text_at: Callable[[float, float], str],
    direction_at: Callable[[float, float], Direction | None] | None = None,
) -> None:
    """Gives the axes a read-out and, optionally, a way to tell the window which direction was clicked.

    Both functions take x and y in the axes' data coordinates.
    """
    axes.format_coord = text_at  # type: ignore[method-assign, assignment]
    if direction_at is not None:
        axes.direction_at = direction_at  # type: ignore[attr-defined]
