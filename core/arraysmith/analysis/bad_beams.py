"""Beams that are known to be bad, and that even sampling would step over.

Both kinds need a lattice: beams whose rounded phases make a quantisation lobe, and the blind angles of coupled arrays.
They are given as places [beam, 2] in the sector of an `Envelope`.
"""

import numpy as np

from arraysmith.base.directions import normalised
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.feed import Groups
from arraysmith.model.geometry import geometry_of

_ON_LATTICE = 0.02  # Of a step. Positions that were rounded in a file still count.
_NEIGHBOURS = 12  # The central points, whose separations are tried as lattice vectors.
# Into how many parts the shifter's step is divided, and the share of the seeded beams that each division gets.
_FRACTIONS = ((2, 0.5), (3, 0.15), (1, 0.15), (4, 0.1))
_OBLIQUE_COSINE = 0.9  # Two separations that are more than about 26° apart can span the lattice.


def lattice_steps(points: np.ndarray) -> np.ndarray:
    """One or two vectors, as rows, of a lattice that the points lie on within their line or plane; or none."""
    geometry = geometry_of(points)
    if geometry.kind == "point":
        return np.empty((0, 3))
    spanned = geometry.axes[[2] if geometry.kind == "line" else [0, 2]]
    flat = np.unique((points @ spanned.T).round(9), axis=0)
    central = flat[np.argsort(np.linalg.norm(flat - flat.mean(axis=0), axis=1))[:_NEIGHBOURS]]
    offsets = (central[:, None] - central).reshape(-1, len(spanned))
    shortest_first = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")
    offsets = offsets[shortest_first[len(central) :]]  # Less each point's offset from itself.
    if len(spanned) == 2:  # The second vector is the shortest that is not along the first.
        is_oblique = np.abs(normalised(offsets) @ normalised(offsets[0])) < _OBLIQUE_COSINE
        offsets = np.vstack([offsets[:1], offsets[is_oblique][:1]])
    steps = offsets[: len(spanned)]
    if len(steps) < len(spanned):
        return np.empty((0, 3))
    indices = (flat - flat[0]) @ np.linalg.inv(steps)
    is_lattice = np.abs(indices - np.rint(indices)).max() < _ON_LATTICE
    return steps @ spanned if is_lattice else np.empty((0, 3))


def rounding_in_step(array: Array, envelope: Envelope, most: int, random: np.random.Generator) -> np.ndarray:
    """Places of beams whose rounding errors repeat from element to element, and so add up in a lobe.

    That happens where the phase between neighbours, d·u₀ turns, is a simple fraction of the shifter's step (Miller,
    1964). Halves are worst, and thirds next. One lattice vector is enough, as the errors then repeat along rows.
    """
    feed = array.feed
    if feed is None or feed.phase_bits is None:
        return np.empty((0, 2))
    points = array.positions
    if feed.element_control != "phase":
        groups = Groups(array.subarrays, len(array))
        points = np.stack([groups.mean(part) for part in points.T], axis=1)
    steps = lattice_steps(points)
    if not len(steps):
        return np.empty((0, 2))
    # Beams from all over the sector are moved to the nearest phases that are in step, and `most` are drawn from them.
    spread = envelope.vectors(np.vstack([envelope.even(8 * most), envelope.edge(most)]))
    found = []
    for parts, share in _FRACTIONS:
        unit = 1 / (parts * 2**feed.phase_bits)
        phases = spread @ steps.T / unit
        in_step = np.rint(phases)
        if parts == 1 and len(steps) == 2:  # Whole steps along both vectors would leave no error at all.
            frees_first = random.random(len(phases)) < 0.5
            in_step = np.where(np.c_[frees_first, ~frees_first], phases, in_step)
        beams = _with_phases(np.unique(in_step, axis=0) * unit, steps, envelope)
        found.append(random.permutation(beams)[: round(share * most)])
    return envelope.places(np.vstack(found))


def blind_angles(array: Array, envelope: Envelope, ratio: float, most: int) -> np.ndarray:
    """Places of beams for which a grating lobe lies on the horizon, where coupled lattices go blind.

    Grating lobes lie a vector of the reciprocal lattice away from the beam, so these beams lie on the horizon's circle,
    shifted by such a vector. Each circle gets `most` points. `ratio` is the frequency over the working one.
    """
    if not array.is_coupled:
        return np.empty((0, 2))
    steps = lattice_steps(array.positions)
    if not len(steps):
        return np.empty((0, 2))
    reciprocal = np.linalg.pinv(steps).T / ratio
    lobes = np.vstack([reciprocal, reciprocal.sum(axis=0), np.diff(reciprocal, axis=0)])
    plane = np.linalg.qr(steps.T)[0].T
    turns = np.linspace(0, 2 * np.pi, most if len(steps) == 2 else 2, endpoint=False)
    horizon = np.c_[np.cos(turns), np.sin(turns)][:, : len(steps)] @ plane
    cosines = (horizon[:, None] + np.vstack([lobes, -lobes])).reshape(-1, 3)
    return envelope.places(_with_phases(cosines @ steps.T, steps, envelope))


def _with_phases(phases: np.ndarray, steps: np.ndarray, envelope: Envelope) -> np.ndarray:
    """The unit vectors of the sector's beams that have these phases, in turns, along the lattice vectors."""
    in_plane = phases @ np.linalg.pinv(steps).T
    in_plane = in_plane[np.sum(in_plane**2, axis=1) <= 1]
    normal = envelope.centre - np.linalg.pinv(steps) @ steps @ envelope.centre
    heights = np.sqrt(1 - np.sum(in_plane**2, axis=1, keepdims=True))
    beams = in_plane + heights * normalised(normal + 1e-12)
    return beams[envelope.holds(beams)]
