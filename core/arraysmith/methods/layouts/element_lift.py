"""How far an element's pattern lifts or lowers the sidelobes of a flat array, over all the beams of a sector.

A beam at u₀ sees the array factor's lobe at k in the direction u₀ + k, times the element's field there over its field
at u₀. The *lift* at k is the most of that ratio for any beam, so that one pattern of k still stands for all of them.
"""

import itertools

import numpy as np

from arraysmith.base.directions import normalised
from arraysmith.model.array import Array
from arraysmith.model.brief import Lift
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope
from arraysmith.model.method import Setting
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.retuning import retuned

_STEP = 1 / 80  # Of the table, in direction cosines. It is less than the room that is left past the horizon.
_PAST_HORIZON = 1.03  # The largest sin²θ that counts, for the sake of the beams between those that are sampled.
_EDGE_BEAMS = 24
_WEAKEST_BEAM = 1e-3


def element_lift(setting: Setting, envelope: Envelope) -> Lift:
    """The lift at any (u, v) of k, at the top of the band. It is tabulated once, and read linearly."""
    from scipy.ndimage import map_coordinates

    half = round(2 / _STEP) + 2
    axis = np.arange(-half, half + 1) * _STEP
    x, y = np.meshgrid(axis, axis, indexing="ij")
    alone = Array(
        [[0, 0, 0]], element=uncoupled(setting.element), wavelength=setting.wave.length, wave_speed=setting.wave.speed
    )
    radiator = Radiator(retuned(alone, envelope.high))
    is_visible = x * x + y * y < _PAST_HORIZON
    directions = normalised(np.stack([x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))], axis=-1)[is_visible])
    pattern = np.zeros(x.shape)
    pattern[is_visible] = np.abs(radiator.at(directions))

    # Each beam shifts the element's pattern by a whole number of the table's steps.
    table = np.zeros(x.shape)
    edge = envelope.edge(_EDGE_BEAMS)
    beams = envelope.vectors(np.unique(np.vstack([share * edge for share in (0, 1 / 3, 2 / 3, 1)]), axis=0))
    for beam, sign in itertools.product(beams, (1, -1)):  # Each sample stands for both k and −k.
        shifted = np.roll(pattern, tuple(-np.rint(beam[:2] / _STEP).astype(int)), axis=(0, 1))[::sign, ::sign]
        table = np.maximum(table, shifted / max(float(abs(radiator.at(beam))), _WEAKEST_BEAM))

    def lift(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return map_coordinates(table, np.array([u, v]) / (envelope.high * _STEP) + half, order=1)

    return lift
