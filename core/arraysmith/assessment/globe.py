"""The peak sidelobe and the gain for every beam direction, shown as two globes.

The beams lie on a Fibonacci spiral: even steps in cos θ and the golden angle in φ give each the same solid angle.
"""

import math

import numpy as np

from arraysmith.analysis.judging import Judged
from arraysmith.analysis.link import gain_named
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.assessment.warnings import WarningLog, notes_at
from arraysmith.base.directions import GOLDEN_ANGLE, Direction, direction_of, small_circle, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Design
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Graph, Method, image, table_of

# The centres of the globes' pixels, which are 2° wide.
_AZIMUTHS_DEG = np.linspace(-179, 179, 180)
_ELEVATIONS_DEG = np.linspace(-89, 89, 90)


class GlobeStudy(Parameters):
    """How finely the globe is sampled."""

    beams: int = option(400, "Beams", "Spread evenly; each is analysed in full.", ge=12, le=100_000)


def study_globe(design: Design, parameters: GlobeStudy, job: Job) -> Findings:
    """Analyses beams all over the sphere. A flat array or a line is scanned over its front half only."""
    geometry = geometry_of(design.array.positions)
    vectors = _spiral(geometry, parameters.beams)
    aims = [direction_of(vector) for vector in vectors]
    beams, warnings = _judge_beams(design, aims, job)
    vectors, aims = vectors[: len(beams)], aims[: len(beams)]
    sidelobes = np.array([beam.sidelobe for beam in beams])
    gains = np.array([beam.gain for beam in beams])
    has_sidelobe = np.isfinite(sidelobes)
    for worst in (np.where(has_sidelobe, sidelobes, -math.inf).argmax(), gains.argmin()):
        warnings += notes_at(design.at(aims[worst]), aims[worst], design.recipe.conditions)
    sidelobes[~has_sidelobe] = np.nan

    gain_key, gain_title = gain_named(design.array)
    figures = {
        "beams": len(beams),
        "worst_sidelobe_db": max(sidelobes[has_sidelobe].tolist(), default=None),
        "lowest_gain_dbi": float(gains.min()),
        "highest_gain_dbi": float(gains.max()),
    }
    theta, phi = np.array(aims, float).T
    table = table_of("Beams", {"theta_deg": theta, "phi_deg": phi, "peak_sidelobe_db": sidelobes, gain_key: gains})
    pixels = _Pixels(geometry, vectors)
    graphs = [pixels.globe("Peak sidelobe", "dB", sidelobes), pixels.globe(gain_title, "dBi", gains)]
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)


def _spiral(geometry: Geometry, count: int) -> np.ndarray:
    """The beams' unit vectors [beam, 3]. They are shuffled, so that a study that stops early still covers the globe."""
    if geometry.kind == "volume":
        pole, range_of_cosine = np.eye(3)[2], 2
    else:
        pole, range_of_cosine = geometry.normal, 1
    index = np.arange(count)
    vectors = small_circle(pole, np.arccos(1 - range_of_cosine * (index + 0.5) / count), GOLDEN_ANGLE * index)
    return vectors[np.random.default_rng(0).permutation(count)]


def _judge_beams(design: Design, aims: list[Direction], job: Job) -> tuple[list[Judged], list[str]]:
    """The figures of the beam at each aim, and their warnings. A job that is stopped gives only the first beams."""
    conditions = design.recipe.conditions
    many_beams = ManyBeams(design.at(aims[0]), conditions.region, conditions.polarization)
    batch_size = 1 if design.solves_each_beam else many_beams.batch_size(len(aims))
    beams: list[Judged] = []
    log = WarningLog("beams")
    for first in range(0, len(aims), batch_size):
        batch = aims[first : first + batch_size]
        steering_notes: list[list[str]] = [[] for _ in batch]
        arrays = [design.at(aim, notes=notes) for aim, notes in zip(batch, steering_notes, strict=True)]
        beams += many_beams.exact(arrays, batch, ("sidelobe", "gain"))
        for aim, notes, beam in zip(batch, steering_notes, beams[first:], strict=True):
            log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), [*notes, *beam.warnings])
        job.report(len(beams) / len(aims), f"Beam {len(beams)} of {len(aims)}")
        if job.stopped:
            break
    return beams, log.texts()


class _Pixels:
    """The pixels of a globe. Each shows the nearest beam, and those behind a flat array or a line are blank."""

    def __init__(self, geometry: Geometry, beam_vectors: np.ndarray) -> None:
        from scipy.spatial import cKDTree

        vectors = unit_vectors(90 - _ELEVATIONS_DEG[:, None], _AZIMUTHS_DEG)
        _, self._nearest_beam = cKDTree(beam_vectors).query(vectors)
        self._is_scanned = True if geometry.kind == "volume" else vectors @ geometry.normal > 0

    def globe(self, title: str, unit: str, values: np.ndarray) -> Graph:
        """The picture of one figure, whose `values` are given for each beam."""
        cells = np.where(self._is_scanned, values[self._nearest_beam], np.nan)
        return Graph(
            title=f"{title} of the beam in each direction",
            x_label="Azimuth φ",
            y_label="Elevation",
            series=[],
            image=image(unit, _AZIMUTHS_DEG, _ELEVATIONS_DEG, cells).model_copy(update={"globe": True}),
        )


METHOD = Method(
    name="globe",
    title="Globe of all beams",
    summary="The peak sidelobe and the gain of the beam in every direction, as two globes.",
    parameters=GlobeStudy,
    run=study_globe,
    is_two_way=True,
    moves_beam=True,
    labels={
        "beams": "Beams",
        "worst_sidelobe_db": "Worst of these beams",
        "lowest_gain_dbi": "Lowest gain",
        "highest_gain_dbi": "Highest gain",
    },
)
