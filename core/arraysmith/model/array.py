"""`Array`, the one value that every other part takes or returns."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.base.directions import Direction, checked_direction, normalised
from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_COORDINATE_WL, check_element_count
from arraysmith.base.presentation import Block, Printable, number, shown_rows
from arraysmith.base.quantities import Wave
from arraysmith.model import steering
from arraysmith.model.beam import SUM_BEAM, BeamSpec
from arraysmith.model.channels import Channels
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.feed import Feed
from arraysmith.model.front_end import NO_FRONT_END, FrontEnd, FullScale
from arraysmith.model.ports import Ports
from arraysmith.model.roles import Role, checked_roles
from arraysmith.model.site import Site
from arraysmith.model.terminated import Terminated


class Origin(Protocol):
    """The design that an array was taken from. It knows the excitation and the disabled elements."""

    def steered(self, aim: Direction) -> "Array": ...

    def check_bare_copy(self) -> None:
        """Refuses a changed copy if one array alone would stand for other hardware."""

    @property
    def seen(self) -> "Array":
        """The array whose pattern the design shows."""


class Array(Printable):
    """An array of elements with their weights. It is immutable, so each method returns a new one.

    Its far field is F(u) = Σ wₙ gₙ(u) exp(+j2π pₙ·u), with the element pattern g. Printing shows a table of its
    elements.

    Parameters
    ----------
    positions : array_like, shape (N, 3)
        x, y and z, in wavelengths.
    weights : array_like of complex, shape (N,), optional
        The default is 1. For coupled elements they are the waves sent to the ports.
    element : Element, optional
        The pattern of each element. The default is isotropic.
    normals : array_like, shape (N, 3), optional
        Where the elements face. Without them, a flat array's face its upper side, and a curved one's outwards.
    roll_deg : array_like, shape (N,), optional
        How far each element is turned about its normal.
    names : sequence of str, optional
        A name for each element.
    wavelength : float, optional
        In metres. It gives the array its physical size.
    wave_speed : float, optional
        In m/s, if it is not that of light.
    aim : (float, float), optional
        The θ and φ, in degrees, that the weights were made for. Without it, the beam is the pattern's maximum.
    subarrays : array_like of int, shape (N,), optional
        The number of each element's group.
    roles : sequence of {"tx", "rx", "both"}, optional
        Whether each element transmits, receives, or does both. With roles, the pattern is the two-way one.
    footprints : array_like, shape (N, 2), optional
        The width along x and the height along y that each element takes up on a board, in wavelengths.
    beam, feed, site, ports, terminated, front_end, full_scale, channels
        These are set by the methods, the readers and `adjust`.

    Attributes
    ----------
    positions, weights, element, normals, roll_deg, names, wavelength, wave_speed, aim, subarrays, roles, footprints
        As above. The NumPy arrays are read-only.

    Examples
    --------
    >>> import arraysmith
    >>> pair = arraysmith.Array([[0, 0, 0], [0.5, 0, 0]]).steered(30, 0)
    >>> print(pair)
    Array of 2 elements, isotropic, aimed at θ 30°, φ 0°
    Element  x (λ)  y (λ)  z (λ)  Amplitude  Phase (°)
    1        0      0      0      1          0
    2        0.5    0      0      1          −90
    """

    __slots__ = (
        "aim",
        "beam",
        "channels",
        "element",
        "feed",
        "footprints",
        "front_end",
        "full_scale",
        "names",
        "normals",
        "origin",
        "ports",
        "positions",
        "roles",
        "roll_deg",
        "site",
        "subarrays",
        "terminated",
        "wave_speed",
        "wavelength",
        "weights",
    )
    positions: np.ndarray
    weights: np.ndarray
    element: Element
    normals: np.ndarray | None
    roll_deg: np.ndarray | None
    ports: Ports | None
    names: tuple[str, ...] | None
    wavelength: float | None
    wave_speed: float | None
    aim: Direction | None
    beam: BeamSpec
    site: Site | None
    subarrays: np.ndarray | None
    feed: Feed | None
    terminated: Terminated | None
    front_end: FrontEnd
    full_scale: FullScale | None  # None: the largest weight, and the array's own count.
    roles: tuple[Role, ...] | None
    footprints: np.ndarray | None
    channels: Channels | None  # Only a virtual array has them.
    origin: Origin | None  # Only `taken_from` sets it: any other copy is a bare array.

    def __init__(
        self,
        positions: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        element: Element = ISOTROPIC,
        normals: ArrayLike | None = None,
        roll_deg: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        wavelength: float | None = None,
        wave_speed: float | None = None,
        aim: Direction | None = None,
        beam: BeamSpec | Mapping[str, Any] = SUM_BEAM,
        site: Site | None = None,
        ports: Ports | None = None,
        subarrays: ArrayLike | None = None,
        feed: Feed | Mapping[str, Any] | None = None,
        terminated: Terminated | None = None,
        front_end: FrontEnd = NO_FRONT_END,
        full_scale: FullScale | None = None,
        roles: Sequence[str] | None = None,
        footprints: ArrayLike | None = None,
        channels: Channels | None = None,
    ) -> None:
        points = _checked_positions(positions)
        count = len(points)
        _check_description(count, element, names, wave_speed, site)
        values = {
            "positions": points,
            "weights": _checked_weights(weights, count),
            "element": element,
            "normals": None if normals is None else _checked_normals(normals, count),
            "names": None if names is None else tuple(map(str, names)),
            "wavelength": None if wavelength is None else checked_wavelength(wavelength),
            "aim": None if aim is None else checked_direction(*aim),
            "wave_speed": wave_speed,
            "beam": beam if isinstance(beam, BeamSpec) else BeamSpec.from_plain(beam, count),
            "site": site,
            "roll_deg": None if roll_deg is None else _checked_rolls(roll_deg, count),
            "ports": ports,
            "subarrays": None if subarrays is None else _checked_subarrays(subarrays, count),
            "feed": feed if feed is None or isinstance(feed, Feed) else Feed(**feed),
            "terminated": terminated,
            "front_end": front_end,
            "full_scale": full_scale,
            "roles": None if roles is None else checked_roles(roles, count),
            "footprints": None if footprints is None else _checked_footprints(footprints, count),
            "channels": channels,
            "origin": None,
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if ports is not None:
            ports.check(points, self.wave)
            if (ports.patterns and not element.is_isotropic) or element.kind == "wire-dipole":
                raise InputError("cannot be this: the solver's results already describe the elements", "element")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Array is immutable: use replace()")

    def __len__(self) -> int:
        return len(self.positions)

    def _blocks(self) -> list[Block]:
        element = "a solver's ports" if self.ports and self.ports.patterns else self.element.describe()
        title = f"Array of {len(self):,} elements, {element}"
        if self.wave.frequency:
            title += f", at {number(self.wave.frequency, '_hz')}"
        if self.aim:
            title += ", aimed at θ {:g}°, φ {:g}°".format(*self.aim)
        headings = ["Element", "x (λ)", "y (λ)", "z (λ)", "Amplitude", "Phase (°)"]
        if self.roles:
            headings.append("Role")

        def texts(index: int | None) -> list[str]:
            if index is None:
                return ["…"] * len(headings)
            weight = complex(self.weights[index])
            values = [*self.positions[index].tolist(), abs(weight), math.degrees(cmath.phase(weight))]
            role = [self.roles[index]] if self.roles else []
            return [self.names[index] if self.names else str(index + 1), *map(number, values), *role]

        return [Block(list(map(texts, shown_rows(len(self)))), title, headings)]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__ if name != "origin"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Array.__init__(self, **state)

    def replace(self, **changes: Any) -> "Array":
        """A copy with some of the constructor's arguments changed.

        The copy is a bare array: its weights stand as they are, and it forgets the excitation that made them.

        Examples
        --------
        >>> import arraysmith
        >>> line = arraysmith.layouts.line(elements=3).array
        >>> line.replace(weights=[1, 2, 1]).weights.real.tolist()
        [1.0, 2.0, 1.0]
        """
        if changes and self.origin:
            self.origin.check_bare_copy()
        if changes.keys() & {"weights", "positions"} and self.beam.unsteered is not None:
            changes.setdefault("beam", replace(self.beam, unsteered=None))
        if "weights" in changes:
            changes.setdefault("full_scale", None)
        is_command = changes.keys() <= {"weights", "aim", "beam", "full_scale"}
        if is_command and isinstance(changes.get("beam", SUM_BEAM), BeamSpec):
            return self._with_command(changes)
        return Array(**(self.__getstate__() | changes))

    def _with_command(self, changes: dict[str, Any]) -> "Array":
        """A copy that shares the hardware, which then needs no checking. Surveys make thousands of these."""
        if "weights" in changes:
            changes["weights"] = _checked_weights(changes["weights"], len(self))
        if changes.get("aim") is not None:
            changes["aim"] = checked_direction(*changes["aim"])
        copy = object.__new__(Array)
        for name, value in (self.__getstate__() | changes | {"origin": None}).items():
            object.__setattr__(copy, name, value)
        return copy

    def taken_from(self, origin: Origin) -> "Array":
        """A copy that remembers its design, so that a script operates it just as the commands operate a design file."""
        copy = self.replace()
        object.__setattr__(copy, "origin", origin)
        return copy

    @property
    def wave(self) -> Wave:
        """The wavelength and the wave's speed, as far as they are known."""
        return Wave(self.wavelength, self.wave_speed)

    @property
    def is_coupled(self) -> bool:
        """Whether each element's field depends on the others being there."""
        return self.element.kind == "wire-dipole" or bool(self.ports and self.ports.patterns)

    @property
    def is_polarised(self) -> bool:
        """Whether the field is a vector, and not a scalar. A two-way field is a scalar."""
        if self.channels:
            return False
        return self.ports.patterns.is_vector if self.ports and self.ports.patterns else self.element.is_polarised

    def steering(self, aim: Direction, plain: bool = False) -> np.ndarray:
        """The unit phasors that point the beam at (θ, φ). Unless `plain`, they allow for the polarisations."""
        return steering.plane_wave(self, aim) if plain else steering.steering(self, aim)

    def active(self, aim: Direction) -> np.ndarray:
        """Which elements face the aim closely enough to be switched on."""
        return steering.active(self, aim)

    def unsteered(self) -> np.ndarray:
        """The wanted weights without their steering."""
        if self.beam.unsteered is not None:
            return self.beam.unsteered
        return self.weights if self.aim is None else self.weights * self.steering(self.aim).conj()

    def steered(self, theta_deg: float, phi_deg: float) -> "Array":
        """A copy with the beam moved.

        The amplitudes are kept, and a difference or shaped beam keeps its shape. An array that was given a `resteer`
        moves in that way instead. With a feed, the weights are those that it can deliver.

        Parameters
        ----------
        theta_deg, phi_deg : float
            θ from +z, and φ from +x towards +y. A negative θ lies beyond the pole.

        Examples
        --------
        >>> import arraysmith
        >>> panel = arraysmith.layouts.rectangular(size="8x8").array.steered(25, 90)
        >>> round(arraysmith.analyze(panel).beam_theta_deg, 2)
        25.0
        """
        aim = checked_direction(theta_deg, phi_deg)
        return self.origin.steered(aim) if self.origin else steering.with_amplitudes_kept(self, aim)

    def pointed(self, unsteered: np.ndarray, aim: Direction, **beam: Any) -> "Array":
        """A copy with these unsteered weights, steered to `aim`. Keywords change the beam's description."""
        return steering.pointed(self, unsteered, aim, **beam)

    def fed_by(self, feed: Feed | None) -> "Array":
        """The same wanted weights through another feed; with None, exactly as they are wanted."""
        return steering.fed_by(self, feed)

    def subset(self, indices: ArrayLike) -> "Array":
        """A bare array of some of the elements, with their weights as they stand.

        Parameters
        ----------
        indices : array_like of int or bool
            Indices from 0, or a mask.

        Examples
        --------
        >>> import arraysmith
        >>> line = arraysmith.layouts.line(elements=8).array
        >>> len(line.subset(line.positions[:, 0] > 0))
        4
        """
        kept = np.arange(len(self))[np.asarray(indices)]
        return self.replace(
            positions=self.positions[kept],
            weights=self.weights[kept],
            normals=None if self.normals is None else self.normals[kept],
            names=None if self.names is None else [self.names[i] for i in kept],
            beam=self.beam.subset(kept),
            roll_deg=None if self.roll_deg is None else self.roll_deg[kept],
            ports=self.ports and self.ports.subset(kept),
            site=self.site and self.site.subset(kept),
            subarrays=None if self.subarrays is None else self.subarrays[kept],
            roles=None if self.roles is None else [self.roles[i] for i in kept],
            footprints=None if self.footprints is None else self.footprints[kept],
            channels=self.channels and self.channels.subset(kept),
        )


def in_plane(x: ArrayLike, y: ArrayLike = 0.0) -> np.ndarray:
    """N × 3 positions in z = 0."""
    return np.stack(np.broadcast_arrays(x, y, 0.0), axis=-1).reshape(-1, 3)


def checked_wavelength(metres: float, field: str = "wavelength") -> float:
    """The wavelength, if it is one that can be. An error names `field`."""
    if not (math.isfinite(metres) and metres > 0):
        raise InputError("must be a finite number above zero", field)
    if not 1e-12 <= metres <= 1e12:
        raise InputError("must give a wavelength between 1e-12 and 1e12 m", field)
    return float(metres)


def _checked_positions(positions: ArrayLike) -> np.ndarray:
    points = _frozen(positions, float, "positions")
    if points.ndim != 2 or points.shape[1] != 3 or not len(points):
        raise InputError(f"must be N × 3 with N ≥ 1, not of shape {points.shape}", "positions")
    check_element_count(len(points), "positions")
    if np.abs(points).max() > MAX_COORDINATE_WL:
        raise InputError(f"must lie within {MAX_COORDINATE_WL:g} wavelengths of the origin", "positions")
    return points


def _check_description(
    count: int, element: Element, names: Sequence[str] | None, wave_speed: float | None, site: Site | None
) -> None:
    if names is not None and len(names) != count:
        raise InputError(f"must be {count} names, one for each element", "names")
    if not isinstance(element, Element):
        raise InputError("must be an arraysmith.Element", "element")
    if wave_speed is not None and not 1e-3 <= wave_speed <= 1e9:
        raise InputError("must lie between 0.001 and 1e9 m/s", "wave_speed")
    if site is not None and len(site.diameters_m) not in (0, count):
        raise InputError(f"must have {count} diameters, one for each element", "site")


def _frozen(values: ArrayLike, dtype: type, field: str) -> np.ndarray:
    """A read-only copy of finite values."""
    try:
        if dtype is float and np.iscomplexobj(values):
            raise InputError("must be real", field)
        copy: np.ndarray = np.array(values, dtype=dtype, order="C", ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"must be a regular array of {dtype.__name__} numbers", field) from None
    finite = np.isfinite(copy)
    if not finite.all():
        raise InputError(f"element {np.argwhere(~finite)[0, 0] + 1} is not finite", field)
    copy.flags.writeable = False
    return copy


def _checked_weights(weights: ArrayLike | None, count: int) -> np.ndarray:
    values = _frozen(np.ones(count) if weights is None else weights, complex, "weights")
    if values.shape != (count,):
        raise InputError(f"must be {count} values, one for each element, not {values.shape}", "weights")
    if not (largest := np.abs(values.view(float)).max()):
        raise InputError("all are zero, so nothing radiates", "weights")
    if not 1e-100 < largest < 1e100:
        raise InputError("the largest must lie between 1e-100 and 1e100", "weights")
    return values


def _checked_subarrays(labels: ArrayLike, count: int) -> np.ndarray:
    values = _frozen(labels, float, "subarrays")
    if values.shape != (count,) or (values % 1).any() or np.abs(values).max() > 1e15:
        raise InputError(f"must be {count} whole numbers, one for each element", "subarrays")
    return _frozen(values, int, "subarrays")


def _checked_footprints(sizes: ArrayLike, count: int) -> np.ndarray:
    values = _frozen(sizes, float, "footprints")
    if values.shape != (count, 2) or values.min() < 0:
        raise InputError(f"must be {count} × 2 lengths, none of them negative", "footprints")
    return values


def _checked_rolls(rolls: ArrayLike, count: int) -> np.ndarray:
    values = _frozen(rolls, float, "roll_deg")
    if values.shape not in ((1,), (count,)):
        raise InputError(f"must be one angle, or {count}: one for each element", "roll_deg")
    return np.broadcast_to(values, count)


def _checked_normals(normals: ArrayLike, count: int) -> np.ndarray:
    values = _frozen(normals, float, "normals")
    if values.shape != (count, 3) or np.abs(values).max() > 1e100:
        raise InputError(f"must be {count} × 3 direction vectors", "normals")
    lengths = np.linalg.norm(values, axis=1)
    if not lengths.all():
        raise InputError(f"element {np.argmin(lengths) + 1} has a normal of zero length", "normals")
    # Unit vectors pass untouched, so that saving and reopening never changes a bit.
    return values if np.abs(lengths - 1).max() < 1e-12 else _frozen(normalised(values), float, "normals")
