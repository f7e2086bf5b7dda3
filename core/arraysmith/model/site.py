"""Where on the Earth an array stands."""

from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.errors import InputError


@dataclass(frozen=True)
class Site:
    """The array's origin on the WGS 84 ellipsoid; x is then east, y north and z up. Any part may be unknown."""

    longitude_deg: float | None = None
    latitude_deg: float | None = None
    height_m: float = 0.0
    observatory: str = ""
    diameters_m: tuple[float, ...] = ()  # One for each element's dish, or none.

    def __post_init__(self) -> None:
        has_valid_angles = abs(self.longitude_deg or 0) <= 360 and abs(self.latitude_deg or 0) <= 90
        if not (has_valid_angles and abs(self.height_m) < 1e5):
            raise InputError(
                "needs a longitude within ±360°, a latitude within ±90° and a height within 100 km", "site"
            )

    @property
    def is_placed(self) -> bool:
        """Whether both the longitude and the latitude are known."""
        return self.longitude_deg is not None and self.latitude_deg is not None

    def subset(self, kept: np.ndarray) -> "Site":
        """The same site, with the dishes of only the elements with these indices."""
        if not self.diameters_m:
            return self
        return replace(self, diameters_m=tuple(np.array(self.diameters_m)[kept].tolist()))

    def describe(self) -> str:
        """What is known of the site, as in "VLA, 107.61833° W, 34.07861° N, 2124 m"."""
        parts = []
        if self.observatory:
            parts.append(self.observatory)
        for angle, positive, negative in ((self.longitude_deg, "E", "W"), (self.latitude_deg, "N", "S")):
            if angle is not None:
                parts.append(f"{abs(angle):.5f}° {negative if angle < 0 else positive}")
        if self.is_placed:
            parts.append(f"{self.height_m:.0f} m")
        return ", ".join(parts)
