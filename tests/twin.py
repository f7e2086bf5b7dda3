"""The twin: a second, slow model of the hardware in plain float64, which imports nothing from the product.

It takes what an exported table holds, with the element's name and sizes and the feed's bits and step, and gives

    F(u) = Σ wₙ Rₙ g(Rₙᵀu) exp(+j2π pₙ·u)

for weights w, frames R, element pattern g and positions p in wavelengths. The time factor is exp(+jωt).
`twin_wires` solves coupled dipoles for it, and `twin_lobes` finds its peak sidelobe.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import roots_legendre

import twin_wires
from twin_wires import IMPEDANCE_OF_SPACE

X, Y, Z = np.eye(3)
AXES = {"x": X, "y": Y, "z": Z}
SIZES = ("ground_height", "patch_length", "patch_width", "dipole_length", "wire_radius")
OFF_CODE = -1
HORIZON = -1e-12  # A direction cosine that is zero but for rounding still lies in front.
FLAT_THICKNESS = 0.05  # Of the aperture; docs/conventions.md.
LINE_WIDTH_WL = 0.05
HUYGENS_DIRECTIVITY = 3.0
CABLE_TURNS_PER_SQUARE_METRE = 170.0  # Gives the made-up solver's ports phases that are no plane.
SPARE_NODES = 16  # Of the quadrature, beyond those that the aperture needs.
NODES_FOR_HORIZONS = 30  # Further ones, where each element has a horizon of its own.


@dataclass(frozen=True)
class Element:
    """One element, by the names of the product's options. Sizes are in metres, and None where they do not apply."""

    kind: str = "isotropic"
    exponent: float | None = None
    omni_share: float | None = None
    dipole_axis: str | None = None
    hand: str | None = None
    impedance: float | None = None
    ground_height: float | None = None
    patch_length: float | None = None
    patch_width: float | None = None
    dipole_length: float | None = None
    wire_radius: float | None = None
    element_beamwidth: float | None = None
    azimuth_beamwidth: float | None = None
    elevation_beamwidth: float | None = None
    front_to_back: float | None = None

    @property
    def is_coupled(self):
        """Whether the weights are waves sent to ports, so that there is a realised gain."""
        return self.kind in ("wire-dipole", "ports")

    @property
    def is_scalar(self):
        """Whether the field has no polarisation."""
        return self.kind in ("isotropic", "cosine", "cardioid", "gaussian", "3gpp")

    def scaled(self, factor):
        """The same element with every size multiplied by `factor`."""
        sizes = {name: getattr(self, name) for name in SIZES}
        return replace(self, **{name: size * factor for name, size in sizes.items() if size is not None})


def towards(theta_deg, phi_deg):
    """The unit vector at θ from +z, and φ from +x towards +y."""
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def theta_and_phi_vectors(theta_deg, phi_deg):
    """The unit vectors towards rising θ and rising φ."""
    return towards(theta_deg + 90, phi_deg), towards(90 + 0 * theta_deg, phi_deg + 90)


def unit(vectors):
    """The vectors, each scaled to a length of one."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def frame(normal, roll_deg=0.0):
    """The rows x, y, z of an element's frame: z is its normal, y is as near to +z as it can be, and then it rolls."""
    x = np.cross(Z, normal)
    x = unit(x) if np.linalg.norm(x) > 1e-12 else X
    y = np.cross(normal, x)
    cos, sin = np.cos(np.radians(roll_deg)), np.sin(np.radians(roll_deg))
    return np.array([cos * x + sin * y, cos * y - sin * x, normal])


def shape_of(positions):
    """Whether positions in wavelengths are a "line", "flat" or a "volume", with the line's axis or the normal."""
    offsets = positions - positions.mean(axis=0)
    longest, _, thinnest = axes = np.linalg.svd(offsets)[2]
    _, width, thickness = np.ptp(offsets @ axes.T, axis=0)
    aperture = np.linalg.norm(offsets[:, None] - offsets, axis=-1).max()
    if np.hypot(width, thickness) <= min(LINE_WIDTH_WL, FLAT_THICKNESS * aperture):
        return "line", longest
    if thickness <= FLAT_THICKNESS * aperture:
        return "flat", thinnest if thinnest @ Z >= 0 else -thinnest
    return "volume", Z


def default_normals(positions):
    """The elements of a line or a plane face its upper side, and those of a volume face away from its centroid."""
    shape, axis = shape_of(positions)
    if shape == "volume":
        return unit(positions - positions.mean(axis=0))
    normal = unit(Z - axis * (axis @ Z)) if shape == "line" else axis
    return np.tile(normal, (len(positions), 1))


def transverse(current, u):
    """The far field of a short electric current: its part across the direction u."""
    return current - u * (u @ current)[..., None]


def huygens(u):
    """An electric current along x with a magnetic one along y: ½(1 + cos θ)(θ̂ cos φ − φ̂ sin φ)."""
    return (transverse(X, u) + np.cross(Y, u)) / 2


def port_factor(positions_m):
    """What multiplies `huygens` to give each made-up port's peak r·E for ½ W: no loss, and a cable's phase."""
    cable_turns = CABLE_TURNS_PER_SQUARE_METRE * (positions_m[:, 0] + 2 * positions_m[:, 1]) ** 2
    return np.sqrt(HUYGENS_DIRECTIVITY * IMPEDANCE_OF_SPACE / (4 * np.pi)) * np.exp(2j * np.pi * cable_turns)


def free_pattern(element, u):
    """The field of one element with no ground plane, in its own frame. Its sizes are in wavelengths here.

    The last axis holds one component for a scalar element, and three for a polarised one. The forms are those of
    any textbook, such as Balanis, Antenna Theory: chapters 4 (dipoles), 5 (loops) and 14 (patches).
    """
    cos_theta, axis = u[..., 2:], AXES.get(element.dipole_axis)
    match element.kind:
        case "isotropic":
            return np.ones_like(cos_theta)
        case "cosine":
            return np.maximum(cos_theta, 0) ** element.exponent
        case "cardioid":
            return element.omni_share + (1 - element.omni_share) * cos_theta
        case "gaussian":  # Half the power at half the beamwidth.
            return 0.5 ** (2 * (np.degrees(np.arccos(np.clip(cos_theta, -1, 1))) / element.element_beamwidth) ** 2)
        case "3gpp":  # TR 38.901, table 7.3-1.
            azimuth, elevation = np.degrees([np.arctan2(u[..., :1], cos_theta), np.arcsin(np.clip(u[..., 1:2], -1, 1))])
            horizontal = np.minimum(12 * (azimuth / element.azimuth_beamwidth) ** 2, element.front_to_back)
            vertical = np.minimum(12 * (elevation / element.elevation_beamwidth) ** 2, element.front_to_back)
            return 10 ** (-np.minimum(horizontal + vertical, element.front_to_back) / 20)
        case "short-dipole":
            return transverse(axis, u)
        case "half-wave-dipole":  # cos(πc/2)/(1 − c²), in a form that also holds along the wire.
            c = (u @ axis)[..., None]
            return transverse(axis, u) * np.pi**2 / 8 * np.sinc((1 + c) / 4) * np.sinc((1 - c) / 4)
        case "crossed-dipole":  # By IEEE 145, y lags x in a right-handed wave along +z.
            return transverse(X + {"right": -1j, "left": 1j}[element.hand] * Y, u)
        case "loop":
            return np.cross(axis, u)
        case "patch":  # Two slots of magnetic current, each a width long, lie a length apart on an endless plane.
            slot = np.cross(Z, axis)
            pair = np.cos(np.pi * element.patch_length * (u @ axis)) * np.sinc(element.patch_width * (u @ slot))
            return np.cross(slot, u) * pair[..., None] * (cos_theta >= HORIZON)
        case "imported" | "ports":  # The tests write their pattern files from this form.
            return huygens(u)
    raise ValueError(f"the twin has no model of the element {element.kind!r}")


def over_ground(field, u, normal, level):
    """Adds the image in a conducting plane at p·normal = level: E(u) − M E(Mu) exp(j4π level u·normal).

    M is the mirror in that plane. There is no field behind it.
    """
    mirror, rise = np.eye(3) - 2 * np.outer(normal, normal), (u @ normal)[..., None]
    image = -(field(u @ mirror) @ mirror) * np.exp(4j * np.pi * level * rise)
    return (field(u) + image) * (rise >= HORIZON)


def pattern(element, u):
    """The field of one uncoupled element in its own frame, with its ground plane if it has one."""
    if element.ground_height is None:
        return free_pattern(element, u)
    return over_ground(lambda v: free_pattern(element, v), u, Z, -element.ground_height)


def listed_weights(table):
    """The weights in a table's columns of amplitude and phase."""
    return table["amplitude"] * np.exp(1j * np.radians(table["phase_deg"]))


def delivered_weights(table, frequency, phase_bits=None, attenuator_step=None):
    """The weights that a feed gives when it is set as the table says: A exp(j2π(P + S − f τ)).

    A is the attenuator's ratio, P and S are the turns of the element's and the subarray's phase shifter, and τ is
    the true delay. A control that has no column is not there.
    """
    if "attenuator_code" in table:
        code = table["attenuator_code"]
        amplitude = np.where(code == OFF_CODE, 0.0, 10 ** (-code * attenuator_step / 20))
    else:
        amplitude = table["attenuator_ratio"]
    turns = -frequency * table.get("delay_s", 0.0)
    for level in ("", "subarray_"):
        if f"{level}phase_code" in table:
            turns = turns + table[f"{level}phase_code"] / 2**phase_bits
        else:
            turns = turns + table.get(f"{level}shifter_deg", 0.0) / 360
    return amplitude * np.exp(2j * np.pi * turns)


@dataclass(frozen=True, eq=False)
class Twin:
    """The hardware at one wavelength, with the weights that reach its elements. Lengths are in metres."""

    positions_m: np.ndarray
    frames: np.ndarray
    element: Element
    weights: np.ndarray
    wavelength: float

    @classmethod
    def from_table(cls, table, element, weights, wavelength):
        """The twin of an exported table, which is a dictionary of columns."""
        positions_m = np.column_stack([table["x_m"], table["y_m"], table["z_m"]])
        if "normal_x" in table:
            normals = np.column_stack([table["normal_x"], table["normal_y"], table["normal_z"]])
        else:
            normals = default_normals(positions_m / wavelength)
        rolls = table.get("roll_deg", np.zeros(len(normals)))
        frames = np.array([frame(normal, roll) for normal, roll in zip(normals, rolls, strict=True)])
        return cls(positions_m, frames, element, weights, wavelength)

    @cached_property
    def positions(self):
        """The positions in wavelengths."""
        return self.positions_m / self.wavelength

    @cached_property
    def aperture(self):
        """The largest separation in wavelengths, with the depth of the images in a ground plane."""
        across = np.linalg.norm(self.positions[:, None] - self.positions, axis=-1).max()
        return across + 2 * (self.element.ground_height or 0) / self.wavelength

    @property
    def faces_one_way(self):
        """Whether all the elements have one normal, or have no pattern to turn."""
        return self.element.kind == "isotropic" or np.ptp(self.frames[:, 2], axis=0).max() < 1e-9

    @cached_property
    def _electrical(self):
        """The element with its sizes in wavelengths."""
        return self.element.scaled(1 / self.wavelength)

    @cached_property
    def wires(self):
        """The solved wire dipoles. Their one ground plane lies `ground_height` behind the lowest of them."""
        element, ground = self._electrical, None
        if element.ground_height is not None:
            normal = self.frames[0, 2]
            ground = normal, (self.positions @ normal).min() - element.ground_height
        directions = AXES[element.dipole_axis] @ self.frames
        sizes = element.dipole_length, element.wire_radius, element.impedance
        return twin_wires.solve(self.positions, directions, *sizes, ground)

    def field(self, u):
        """F(u) for M × 3 unit vectors: M × 3 Cartesian components, or M × 1 for scalar elements."""
        if self.element.kind == "wire-dipole":
            if self.wires.ground is None:
                return self.wires.free_field(self.weights, u)
            return over_ground(lambda v: self.wires.free_field(self.weights, v), u, *self.wires.ground)
        weights = self.weights * port_factor(self.positions_m) if self.element.kind == "ports" else self.weights
        waves, frames = weights[:, None] * np.exp(2j * np.pi * (self.positions @ u.T)), self.frames
        if self.element.kind == "isotropic" or not np.ptp(frames, axis=0).any():  # One pattern serves them all.
            waves, frames = waves.sum(axis=0, keepdims=True), frames[:1]
        own = pattern(self._electrical, u @ frames.transpose(0, 2, 1))
        turned = own @ frames if own.shape[-1] == 3 else own
        return np.einsum("nm,nmc->mc", waves, turned)

    def level(self, u, polarization="total"):
        """|F| for unit vectors of any shape: in total, or of its "theta", "phi", "rhcp" or "lhcp" part."""
        flat = np.reshape(u, (-1, 3))
        field = self.field(flat)
        if polarization == "total" or field.shape[1] == 1:
            return np.linalg.norm(field, axis=1).reshape(np.shape(u)[:-1])
        theta_deg = np.degrees(np.arctan2(np.hypot(flat[:, 0], flat[:, 1]), flat[:, 2]))
        phi_deg = np.degrees(np.arctan2(flat[:, 1], flat[:, 0]))
        e_theta, e_phi = (np.sum(field * vector, axis=1) for vector in theta_and_phi_vectors(theta_deg, phi_deg))
        right, left = (e_theta + 1j * e_phi) / np.sqrt(2), (e_theta - 1j * e_phi) / np.sqrt(2)
        part = {"theta": e_theta, "phi": e_phi, "rhcp": right, "lhcp": left}[polarization]
        return np.abs(part).reshape(np.shape(u)[:-1])

    @cached_property
    def mean_power(self):
        """The mean of |F|² on the sphere, by Gauss-Legendre nodes in cos θ and even steps in φ.

        Each half of the sphere has its own nodes, so a horizon that all elements share falls between them. Where
        the horizons differ, the pole is set askew, so that none of them runs along a row of nodes.
        """
        count, pole = int(np.pi * self.aperture) + SPARE_NODES, self.frames[0, 2]
        has_horizon = self.element.kind in ("cosine", "patch") or self.element.ground_height is not None
        if (has_horizon and not self.faces_one_way) or self.element.kind == "3gpp":
            count, pole = count + NODES_FOR_HORIZONS, towards(37.0, 23.0)
        nodes, shares = roots_legendre(count)
        theta_deg = np.degrees(np.arccos(np.r_[nodes - 1, nodes + 1] / 2))
        u = towards(theta_deg[:, None], np.arange(3 * count) * 120 / count) @ frame(pole)
        return np.average(np.mean(self.level(u) ** 2, axis=1), weights=np.tile(shares, 2))

    def directivity_dbi(self, u, polarization="total"):
        """|F(u)|² over its mean on the sphere, in decibels."""
        return decibels(self.level(u, polarization) / np.sqrt(self.mean_power))

    def realized_gain_dbi(self, u, polarization="total"):
        """4π |Σ aₙ eₙ|² / (η ‖a‖²) in decibels, for incident waves a and each port's peak r·E for ½ W."""
        scale = np.sqrt(4 * np.pi / IMPEDANCE_OF_SPACE) / np.linalg.norm(self.weights)
        return decibels(self.level(u, polarization) * scale)

    def share_below(self, nadir):
        """The share of the power that is radiated into the half-space about this unit vector."""
        count = int(np.pi * self.aperture) + SPARE_NODES + 2 * NODES_FOR_HORIZONS
        nodes, shares = roots_legendre(count)
        u = towards(np.degrees(np.arccos((nodes + 1) / 2))[:, None], np.arange(3 * count) * 120 / count) @ frame(nadir)
        return np.average(np.mean(self.level(u) ** 2, axis=1), weights=shares) / 2 / self.mean_power

    def link(self, u, amplitudes, outputs, given, polarization="total"):
        """The gain, EIRP and G/T. `given` holds the amplifiers' options, and 1 is the amplitude at full power."""
        directivity = self.directivity_dbi(u, polarization)
        matched = self.realized_gain_dbi(u, polarization) if self.element.is_coupled else directivity
        squares, has_one = np.sum(amplitudes**2), given["amplifiers"] == "one"
        gain = matched - given["fixed_loss"] + (10 * np.log10(squares / outputs) if has_one else 0)
        supplied = given["element_power"] * (1 if has_one else squares)
        below = self.share_below(towards(180 - given["tilt"], given["tilt_phi"]))
        antenna = given["sky_temperature"] * (1 - below) + given["ground_temperature"] * below
        passed = min(10 ** ((gain - directivity) / 10), 1)
        at_amplifier = passed * antenna + (1 - passed) * 290 + 290 * (10 ** (given["noise_figure"] / 10) - 1)
        return {
            "gain_dbi": gain,
            "eirp_dbw": gain + 10 * np.log10(supplied),
            "g_over_t_db": directivity + 10 * np.log10(passed / at_amplifier),
        }

    def active_reflection_max(self):
        """The largest |bₙ/aₙ| of the wires that are fed, where b = S a."""
        is_fed = self.weights != 0
        return np.abs((self.wires.s @ self.weights)[is_fed] / self.weights[is_fed]).max()


def decibels(field_ratio):
    """20 log₁₀ of a ratio of fields, with −300 dB for zero."""
    return float(20 * np.log10(max(field_ratio, 1e-15)))
