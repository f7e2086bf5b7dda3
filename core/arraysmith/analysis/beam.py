"""Where the main beam points."""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sky import WHOLE_SPHERE, Cap, Sky
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import ZENITH, Direction, from_radians, normalised, to_radians, unit_vectors

_TIE = 1 - 1e-9
_MOST_AMBIGUITIES = 2e9


@dataclass(frozen=True)
class Beam:
    vector: np.ndarray  # In the sky's coordinates.
    level: float
    level_at_aim: float
    warning: str | None = None
    twin: "Beam | None" = None  # A difference beam's other main lobe.
    null: np.ndarray | None = None  # Between the two.

    @property
    def pointing(self) -> np.ndarray:
        return self.vector if self.null is None else self.null


def find_beam(sky: Sky) -> Beam:
    """The peak of the lobe that holds the aim; without an aim, the pattern's maximum."""
    if sky.array.aim is None:
        return _maximum(sky)
    aim = sky.local(unit_vectors(*sky.array.aim))
    at_aim = float(sky.level(aim))
    if sky.array.beam.kind == "difference" and (lobes := _difference_lobes(sky, aim, at_aim)):
        return lobes
    if at_aim < 1e-9:
        beam = _maximum(sky)
        warning = "The pattern has a null where it is aimed, so its maximum is taken as the beam."
        return Beam(beam.vector, beam.level, beam.level, warning)
    if sky.radiator.isotropic and at_aim > 1 - 1e-13:
        return Beam(aim, at_aim, at_aim)
    return Beam(*_polished(sky, aim, aim), at_aim)


def lobe_at(sky: Sky, direction: Direction) -> Beam:
    """The peak of the lobe that holds this direction."""
    start = sky.local(unit_vectors(*direction))
    return Beam(*_polished(sky, start, start), float(sky.level(start)))


def sign_change(positions: np.ndarray, form: np.ndarray) -> np.ndarray:
    """The direction in which a difference beam's unsteered weights go from negative to positive."""
    return (form * np.conj(form[np.abs(form).argmax()])).real @ (positions - positions.mean(axis=0))


def _difference_lobes(sky: Sky, aim: np.ndarray, at_aim: float) -> Beam | None:
    """The higher of the two main lobes, with its twin and the null; None if there is no null at the aim."""
    across = sign_change(sky.radiator.positions, sky.array.unsteered())
    across = across - aim * (across @ aim)
    if np.linalg.norm(across) < 1e-12:
        return None

    def along(angles: np.ndarray) -> np.ndarray:
        return np.outer(np.cos(angles), aim) + np.outer(np.sin(angles), normalised(across))

    lobes, reaches = [], []
    for side in (1, -1):
        angles = side * np.minimum(0.3 * sky.step * 1.15 ** np.arange(60), np.pi / 2)
        levels = sky.level(along(angles))
        falling = (levels[1:] <= levels[:-1]) & (levels[:-1] > at_aim)
        reaches.append(angles[falling.argmax()])
        start = along(np.array(reaches[-1:]))[0]
        lobes.append(_polished(sky, start, start))
    (vector, level), (other, other_level) = sorted(lobes, key=lambda lobe: -round(lobe[1], 9))
    if at_aim > 0.7 * level:
        return None
    null, angles = aim, np.linspace(reaches[0], reaches[1], 21) * 0.8
    for _ in range(8 if at_aim > 1e-9 else 0):
        lowest = angles[sky.level(along(angles)).argmin()]
        null, angles = along(np.array([lowest]))[0], lowest + np.linspace(-1, 1, 21) * abs(angles[1] - angles[0])
    return Beam(vector, level, level, twin=Beam(other, other_level, other_level), null=null)


def _polished(sky: Sky, start: np.ndarray, preferred: np.ndarray) -> tuple[np.ndarray, float]:
    """Climb to the peak. A flat top (a cone, or endfire) leaves a choice: take its plainest point."""
    (peak,), (level,) = climb(sky, start[None], tolerance=1e-14)
    alpha, beta = to_radians(peak)
    plain = [
        preferred,
        from_radians(np.pi * np.rint(alpha / np.pi), 0.0),
        from_radians(alpha, to_radians(preferred if np.hypot(*preferred[:2]) > 1e-9 else np.eye(3)[1])[1]),
        from_radians(alpha, np.pi * np.rint(beta / np.pi)),
    ]
    for vector, value in zip(plain, sky.level(np.array(plain)), strict=True):
        if level * (1 - 1e-12) <= value <= level * (1 + 1e-6):  # A higher one would be on another lobe.
            return vector, float(value)
    return peak, float(level)


def _maximum(sky: Sky) -> Beam:
    if sky.radiator.isotropic and (level := float(sky.level(sky.zenith))) > _TIE:
        return Beam(sky.zenith, level, level)
    mirrored = sky.radiator.isotropic and not sky.conical and not sky.radiator.sources.half_extent[1]
    cap = Cap(np.eye(3)[1], math.pi / 2) if mirrored else WHOLE_SPHERE
    searchable = sky.can_search(cap)
    if searchable:
        chart = sky.chart(cap)
        if chart.levels.max() < 1e-3 and sky.can_search(cap, precise=True):
            chart = sky.chart(cap, precise=True)
        starts, ceilings = candidates(sky, chart, floor=0.999 * float(chart.levels.max()))
    else:
        starts = np.vstack([sky.local(unit_vectors(*ZENITH)), _steering_directions(sky)])
        ceilings = sky.level(starts)
        starts = starts[ceilings >= 0.98 * ceilings.max()]
    if len(starts) > 256:  # Grating lobes: keep the highest, and those nearest to +z.
        starts = np.vstack([starts[:128], starts[np.argsort(-starts @ sky.zenith)[:128]]])
    peaks, levels = climb(sky, np.vstack([starts, sky.zenith]), tolerance=1e-11)
    if mirrored:
        peaks[:, 1] = np.abs(peaks[:, 1])
    if sky.conical and sky.radiator.isotropic:
        peaks = from_radians(to_radians(peaks)[0], np.pi / 2)
    tied = peaks[levels >= levels.max() * _TIE]
    vector, level = _polished(sky, tied[np.argmax(tied @ sky.zenith)], sky.zenith)
    warning = None
    if not searchable and level < 0.9 * np.linalg.norm(sky.radiator.rows(vector)[0], axis=0).mean():
        warning = (
            "The aperture is too large to search the sky for the beam, and the phases point to no one "
            "direction: the beam given may not be the maximum. Steer the array to name it."
        )
    return Beam(vector, level, level, warning)


def _steering_directions(sky: Sky) -> np.ndarray:
    """Directions that explain the phases, found as an interferometer would.

    Two short baselines fix a direction up to whole turns of phase; further baselines weed those out.
    """
    from scipy.spatial import cKDTree

    positions, phases = sky.radiator.positions, np.angle(sky.array.weights) / (2 * np.pi)
    count = len(positions)
    picked = np.arange(0, count, count // 2000 + 1)
    others = cKDTree(positions).query(positions[picked], k=min(count, 6))[1].reshape(len(picked), -1)
    pairs = np.unique(np.sort(np.c_[np.repeat(picked, others.shape[1]), others.ravel()]), axis=0)
    baselines = positions[pairs[:, 0]] - positions[pairs[:, 1]]
    lengths = np.linalg.norm(baselines, axis=1)
    order = np.argsort(lengths)[np.count_nonzero(lengths < 1e-3) :]
    baselines, lengths = baselines[order], lengths[order]
    turns = (phases[pairs[:, 1]] - phases[pairs[:, 0]])[order]
    oblique = np.flatnonzero(np.linalg.norm(np.cross(normalised(baselines), normalised(baselines[:1])), axis=1) > 0.3)
    if not len(oblique) or 4 * lengths[0] * lengths[oblique[0]] > _MOST_AMBIGUITIES:
        return np.empty((0, 3))
    first = [0, oblique[0]]
    normal = normalised(np.cross(*baselines[first]))
    solver = np.vstack([np.linalg.pinv(baselines[first]).T, normal])
    checks = np.r_[: min(len(turns), 12), np.linspace(0, len(turns) - 1, 12).astype(int)]
    reach = np.ceil(lengths[first]).astype(np.int64) + 1
    found = np.zeros((2 * reach[0] + 1, 4))
    cost = 20.0 * len(found) * reach[1]
    in_chunks(
        _best_ambiguities,
        len(found),
        cost,
        solver,
        turns[first],
        reach,
        baselines[checks],
        turns[checks],
        found,
    )
    found = found[found[:, 3] > 0]
    return found[np.argsort(-found[:, 3])[:2000], :3]


@kernel
def _best_ambiguities(
    solver: np.ndarray,
    measured: np.ndarray,
    reach: np.ndarray,
    baselines: np.ndarray,
    turns: np.ndarray,
    found: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """For each whole turn on the first baseline, the direction that fits the checks best, and its score."""
    for row in range(start, stop):
        a = measured[0] + row - reach[0]
        for n in range(-reach[1], reach[1] + 1):
            b = measured[1] + n
            x, y = a * solver[0, 0] + b * solver[1, 0], a * solver[0, 1] + b * solver[1, 1]
            z = a * solver[0, 2] + b * solver[1, 2]
            rest = 1 - x * x - y * y - z * z
            if rest < -1e-9:
                continue
            for side in (1.0, -1.0):
                height = side * math.sqrt(max(rest, 0.0))
                u, v, w = x + height * solver[2, 0], y + height * solver[2, 1], z + height * solver[2, 2]
                score = 1.0
                for c in range(len(turns)):
                    miss = baselines[c, 0] * u + baselines[c, 1] * v + baselines[c, 2] * w - turns[c]
                    score -= abs(miss - np.rint(miss))
                    if score <= found[row, 3]:
                        break
                if score > found[row, 3]:
                    found[row, 0], found[row, 1], found[row, 2], found[row, 3] = u, v, w, score
