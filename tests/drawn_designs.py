"""Random designs with a sector and a band, for which `check` is held against brute force."""

import warnings
from typing import NamedTuple

import numpy as np

from arraysmith import Array, adjust, excite, feed, layout
from reference import frame, towards

HERTZ = 1e10
KINDS = ("staggered", "bent", "line", "dome", "tiles", "bits", "wires", "sparse", "cylinder", "difference")


class Drawn(NamedTuple):
    kind: str
    array: Array
    half_angles: tuple[float, float]
    about: tuple[float, float] | None
    band: tuple[float, float] | None

    @property
    def options(self):
        return {"scan_sector": self.half_angles, "scan_about": self.about, "band": self.band}


def _pick(random, *choices):
    return choices[random.integers(len(choices))]


def _panel(random, element):
    size = f"{random.integers(6, 15)}x{random.integers(5, 13)}"
    grid = _pick(random, "rectangular", "rectangular", "hexagonal")
    array = layout(grid, size=size, spacing=random.uniform(0.42, 0.6), frequency=HERTZ, element=element).array
    return excite("taper", array, sidelobe=-random.uniform(22, 38)).array if random.random() < 0.8 else array


def _hardware(kind, random):
    element = _pick(random, "isotropic", "isotropic", "cosine", "patch")
    bits = int(random.integers(3, 7))
    if kind in ("staggered", "bent"):
        array = _panel(random, element)
        x = array.positions[:, 0]
        heights = np.unique(x.round(6), return_inverse=True)[1] % 2 if kind == "staggered" else (x / x.max()) ** 2
        positions = array.positions + np.outer(heights, (0, 0, 10 ** random.uniform(-1.8, -0.5)))
        return array.replace(positions=positions, normals=np.tile((0, 0, 1), (len(x), 1))).steered(0, 0)
    if kind in ("line", "difference"):
        options = {"elements": int(random.integers(12, 100)), "spacing": random.uniform(0.4, 0.6), "element": element}
        array = layout("line", frequency=HERTZ, **options).array
        array = excite("taper", array, kind="taylor" if kind == "line" else "bayliss", sidelobe=-30).array
        return feed("elements", array, phase_bits=bits).array if random.random() < 0.8 else array
    if kind in ("dome", "cylinder"):
        options = {"elements": int(random.integers(24, 70))} if kind == "dome" else {"elements": 14, "rings": 4}
        array = layout(kind, frequency=HERTZ, element=element, steer=(0 if kind == "dome" else 90, 0), **options).array
        array = adjust(array, active_within=75) if element != "isotropic" and random.random() < 0.3 else array
        return feed("elements", array, phase_bits=bits).array if random.random() < 0.3 else array
    if kind == "tiles":
        controls = _pick(random, {}, {"phase_bits": bits}, {"subarray_control": "delay", "element_control": "phase"})
        return feed("regular", _panel(random, element), tile=_pick(random, "2x2", "2x1", "3x2"), **controls).array
    if kind == "bits":
        return feed("elements", _panel(random, element), phase_bits=bits, attenuator_step=0.5).array
    if kind == "wires":
        size, height = _pick(random, "8x1", "4x3", "4x4"), _pick(random, 0.25, None)
        options = {"spacing": random.uniform(0.55, 0.7), "element": "wire-dipole", "ground_height": height}
        return layout("rectangular", size=size, frequency=HERTZ, **options).array
    options = {"elements": int(random.integers(16, 60)), "radius": random.uniform(2.5, 4), "seed": bits}
    array = layout("random-disc", frequency=HERTZ, element=element, **options).array
    return feed("elements", array, phase_bits=bits).array if random.random() < 0.4 else array


def drawn_design(seed):
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        array = _hardware(kind, random)
    wide = round(random.uniform(5, 25) if kind == "tiles" else random.uniform(10, 60))
    half_angles = (wide, wide if random.random() < 0.6 else round(wide * random.uniform(0.2, 0.8)))
    band = (HERTZ * random.uniform(0.85, 0.98), HERTZ * _pick(random, 1, 1.05)) if random.random() < 0.35 else None
    return Drawn(kind, array, half_angles, (90, 0) if kind == "cylinder" else None, band)


def beams_of(drawn, count, random):
    """Random aims and frequency ratios: a third on the sector's edge, and half at the band's ends."""
    radii = np.where(random.random(count) < 1 / 3, 1, np.sqrt(random.random(count)))
    turns = random.uniform(0, 2 * np.pi, count)
    if not np.ptp(drawn.array.positions[:, 1:], axis=0).any():  # A line scans along itself.
        radii, turns = np.r_[1, 1, random.random(count - 2)], np.pi * (np.arange(count) % 2)
    u, v = np.sin(np.radians(drawn.half_angles))[:, None] * radii * [np.cos(turns), np.sin(turns)]
    vectors = np.c_[u, v, np.sqrt(1 - u * u - v * v)] @ (frame(towards(*drawn.about)) if drawn.about else np.eye(3))
    aims = np.degrees([np.arccos(vectors[:, 2]), np.arctan2(vectors[:, 1], vectors[:, 0]) % (2 * np.pi)]).T
    # Wires are solved once for each frequency, so those are drawn from a few.
    shares = np.where(random.random(count) < 0.5, random.integers(0, 2, count), random.integers(1, 14, count) / 14)
    low, high = np.array(drawn.band or (HERTZ, HERTZ)) / HERTZ
    return list(map(tuple, aims.tolist())), (low + shares * (high - low)).tolist()
