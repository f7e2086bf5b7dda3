"""Starts for a shaped beam, by Woodward's method: a sum of beams, one steered to each sample of the wanted pattern.

Only the pattern's magnitude is prescribed, so the beams' phases are free. If they are equal, the weights peak at the
aperture's centre. A phase that is quadratic in k = u − u₀ gives each beam its own part of the aperture instead, which
evens out the amplitudes, and is how phases alone spread a beam. The starts differ in that phase, and by noise.
"""

import numpy as np

from arraysmith.base.directions import normalised
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.shaped.target import ShapeTarget
from arraysmith.methods.solvers.levels import Samples
from arraysmith.methods.solvers.weighting import Weighting

# All were set by trial. At a defocus of 1, the outermost beams come from the aperture's edges.
_MOST_DEFOCUS, _FIRST_DEFOCUS_IF_LIMITED = 1.2, 0.8
_SHIFT = 0.25  # The RMS shift of all beams' sources, as a share of the aperture's half extent.
# The RMS phase noise, in turns. The first start has only enough to break its symmetry.
_LEAST_NOISE, _MOST_ADDED_NOISE = 0.002, 0.3


class WoodwardStarts:
    """Gives the weights of each start when it is called. `in_beam` are the samples that have a lower limit."""

    def __init__(self, target: ShapeTarget, in_beam: Samples, weighting: Weighting) -> None:
        radiator, aim = target.sky.radiator, target.zones.aim
        self._weighting = weighting
        self._operator = target.operator(in_beam)
        self._levels = np.sqrt(in_beam.lower * in_beam.upper)  # The middle of the ripple, in dB.
        self._k = in_beam.vectors - aim
        self._half_extents = radiator.sources.half_extent
        self._count = len(radiator.array)
        # A field with two parts is shared between them as that of the plainly steered beam is.
        steered = self._operator.forward(radiator.rows(aim, "co")[0, 0].conj())
        self._part_shares = np.ones(steered.shape) if steered.shape[1] == 1 else normalised(np.abs(steered) + 1e-30)
        self._co_polar_rows = radiator.rows(in_beam.vectors, "co")[:, 0] if target.holds_polarization else None

    def __call__(self, index: int, random: np.random.Generator) -> np.ndarray:
        field = self._levels * phasors(self._beam_phases(index, random))
        if self._co_polar_rows is None:
            weights = self._operator.adjoint(self._part_shares * field[:, None])
        else:
            weights = field @ self._co_polar_rows.conj()
        errors = random.normal(size=self._count)
        added_noise = _MOST_ADDED_NOISE * random.random() ** 2
        noise = _LEAST_NOISE if index == 0 else _LEAST_NOISE + added_noise
        allowed = self._weighting.weights(self._weighting.variables(weights * phasors(errors * noise)))
        return allowed * self._levels.mean() / np.linalg.norm(self._operator.forward(allowed), axis=1).mean()

    def _beam_phases(self, index: int, random: np.random.Generator) -> np.ndarray:
        """Each beam's phase, in turns. Its gradient by k is the point of the aperture that the beam comes from."""
        k = self._k
        if index > 0:
            defocus = random.uniform(0, _MOST_DEFOCUS)
        elif self._weighting.is_free:
            defocus = 0.0
        else:
            defocus = _FIRST_DEFOCUS_IF_LIMITED
        parabolas = k * k / (2 * np.abs(k).max(axis=0) + 1e-9)  # Along each axis, with a largest slope of 1.
        phases = (defocus * parabolas) @ self._half_extents
        shift = random.normal(size=3) * self._half_extents
        return phases if index == 0 else phases + _SHIFT * (k @ shift)
