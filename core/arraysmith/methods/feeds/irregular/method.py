"""Irregular subarrays, whose centroids form no lattice and so raise no grating lobes (Mailloux and others, 2009).

A subarray has one amplitude, the mean of its elements', and one phase, that of its centroid. When the beam is steered,
the phase errors within equal tiles repeat and add up in a few directions. Irregular tiles spread them over the sky.
This method covers the layout with connected tiles, anneals the cover, and then measures the best over the whole sector.
"""

import math
import re
from typing import Literal

import numpy as np

from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import Parameters, option
from arraysmith.methods.feeds.irregular.sampling import Sampling
from arraysmith.methods.feeds.irregular.search import TilingChain
from arraysmith.methods.feeds.irregular.tiling import LETTERS, Tiling, cut_blocks, repair
from arraysmith.methods.feeds.settings import FEED_LABELS, Quantisation, control_option, feed_findings
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope, in_front
from arraysmith.model.feed import Feed
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.orientation import facing
from arraysmith.model.sector import NarrowSector, SectorCentre, centre_option, sector_option

_MOST_ELEMENTS = 20_000
_EDGE_BEAMS = 72  # The loss is measured every 5° around the sector's edge.
_FIRST_TILING_STREAM = 99  # The index of its random stream; the chains' own count from 0.
# These were set by trial, and trade the time before a refusal against the chance of finding a cover.
_PATIENCE = 12  # Rounds of repair that may bring nothing.
_REPAIR_EFFORT = 4000  # A round's sweeps, times the misfits and the tile size.


class _Search(Parameters):
    """The tiles, the scan sector that they must serve, and the search's budget."""

    tile_size: int = option(4, "Tile size", "Elements in each subarray.", ge=2, le=32)
    scan_sector: NarrowSector = sector_option(15.0, "Beams go this far from its centre.")
    scan_about: SectorCentre = centre_option()
    shapes: str = option(
        "any", "Shapes", "Keep to some of L, T, S, O and I, with their turns and mirror images.",
        suggestions=("any", "L", "LT", "LS"),
    )  # fmt: skip
    max_loss: float | None = option(
        None, "Max. loss", "At the beam, anywhere in the sector.", unit="dB", none="no limit", gt=0, le=30
    )
    subarray_control: Literal["phase", "delay"] = control_option("phase", "Subarrays")
    time_limit: float = time_limit_option(20.0)
    iterations: int | None = iterations_option()


class IrregularParameters(Quantisation, _Search):
    """The search and the steps. This order of the bases puts the search first in forms and files."""


def irregular(array: Array, parameters: IrregularParameters, job: Job, start: np.ndarray | None = None) -> Result:
    """The array with the best tiling that is found for the sum beam of its amplitudes.

    `start` numbers the subarrays of a tiling to improve on.
    """
    letters = _shape_letters(parameters.shapes)
    _check_layout(array, parameters.tile_size)
    is_line = np.ptp(array.positions[:, 1]) < 1e-9
    envelope = in_front(parameters.scan_sector, parameters.scan_about, is_line=is_line)
    sampling = Sampling.of(array, envelope, parameters.max_loss)
    first = _first_tiles(array, parameters, letters, start)

    def chain(index: int) -> TilingChain:
        tiling = Tiling.of(sampling.xy, parameters.tile_size, letters, first, parameters.seed, index)
        return TilingChain(array, sampling, tiling, is_given=start is not None)

    outcome = run_search(chain, Budget.of(parameters), job)
    tiled = outcome.finalists[0].array
    sidelobe, loss_db = _worst_in_sector(tiled, sampling.amplitudes, envelope)
    figures = {
        "tiling_sidelobe_db": float(decibels(sidelobe)) if sidelobe else None,
        "tiling_loss_db": loss_db,
        "scan_sector_deg": parameters.scan_sector,
    }
    return outcome.attach(Result(tiled, figures=figures, warnings=_warnings(len(array), parameters, loss_db)))


def _shape_letters(shapes: str) -> str:
    """The letters of the shapes that are allowed, or an empty string for any."""
    if shapes.strip().lower() == "any":
        return ""
    letters = re.sub(r"[\s,]", "", shapes.upper())
    if set(letters) - set(LETTERS):
        raise InputError(f"must be any, or letters from {', '.join(LETTERS)}", "shapes")
    return letters


def _check_layout(array: Array, tile_size: int) -> None:
    _, y_extent, z_extent = np.ptp(array.positions, axis=0)
    is_slanted_line = geometry_of(array.positions).kind == "line" and y_extent > 1e-9
    if z_extent > 1e-6 or len(facing(array)) > 1 or is_slanted_line:
        raise InputError("an irregular feed needs elements that face one way, in a plane of constant z or along x")
    if not 2 * tile_size <= len(array) <= _MOST_ELEMENTS:
        raise InputError(
            f"needs from {2 * tile_size} to {_MOST_ELEMENTS:,} elements, and there are {len(array):,}", "tile_size"
        )


def _first_tiles(array: Array, parameters: IrregularParameters, letters: str, start: np.ndarray | None) -> np.ndarray:
    """A valid cover to anneal from, as `Tiling.tiles`: the given one, or one cut from blocks, and then repaired."""
    size = parameters.tile_size
    tiles = np.arange(len(array)) if start is None else _given_tiles(start, len(array), size)
    tiling = Tiling.of(array.positions[:, :2], size, letters, tiles, parameters.seed, _FIRST_TILING_STREAM)
    if start is not None:
        if _repair_fully(tiling):
            return tiling.tiles
    else:
        # A compact block is one tile of any shape, but it takes two or four of a given shape to fill one.
        for tiles_in_block in (2, 4) if letters else (1,):
            cut_blocks(tiling, tiles_in_block)
            if _repair_fully(tiling):
                return tiling.tiles
    raise InputError(
        f"no way was found to cover this layout with such tiles of {size}, which is no proof that there is none",
        "shapes" if letters else "tile_size",
    )


def _given_tiles(subarrays: np.ndarray, count: int, size: int) -> np.ndarray:
    """Subarray numbers as `Tiling.tiles`, in which a tile is named by its first element."""
    _, firsts, groups, sizes = np.unique(subarrays, return_index=True, return_inverse=True, return_counts=True)
    if len(subarrays) != count or sizes.max() > size:
        raise InputError(f"its subarrays are not tiles of {size} on these elements", "start")
    return firsts[groups]


def _repair_fully(tiling: Tiling) -> bool:
    """Repairs the tiling while that makes progress. Returns whether all tiles fit, but for one of the remainder."""
    count, size = len(tiling.tiles), tiling.size
    misfits = [repair(tiling, 1)]  # After each round; one sweep only counts them.
    while len(misfits) <= _PATIENCE or min(misfits[-_PATIENCE:]) < min(misfits[:-_PATIENCE]):
        checkpoint()
        if misfits[-1] <= count % size and len(np.unique(tiling.tiles)) == math.ceil(count / size):
            return True
        repair(tiling, max(int(_REPAIR_EFFORT / (misfits[-1] + 1) / size), 2))
        misfits.append(repair(tiling, 1))
    return False


def _worst_in_sector(tiled: Array, amplitudes: np.ndarray, envelope: Envelope) -> tuple[float | None, float]:
    """The worst sidelobe, as a field ratio, and the worst loss in dB, with no coupling and no quantisation."""
    ideal = tiled.replace(element=uncoupled(tiled.element), ports=None, feed=Feed("none", "phase"))
    # The loss grows with the distance from broadside, so it is highest on the sector's edge.
    beams = [
        ideal.pointed(amplitudes, envelope.aim(place), kind="sum", others=()) for place in envelope.edge(_EDGE_BEAMS)
    ]
    return worst_sidelobe(beams[0], envelope), max(feed_findings(beam).figures["feed_loss_db"] for beam in beams)


def _warnings(count: int, parameters: IrregularParameters, loss_db: float) -> list[str]:
    size, warnings = parameters.tile_size, []
    if count % size:
        warnings.append(f"One subarray is smaller than the others, since {size} does not divide {count:,}.")
    if parameters.max_loss and loss_db > parameters.max_loss:
        warnings.append(
            f"The search brought the loss to {loss_db:.2f} dB, not {parameters.max_loss:g}. "
            "That is no proof that it cannot be met."
        )
    return warnings


METHOD = Method(
    name="irregular",
    title="Irregular subarrays",
    summary="Searches for the connected tiles with the lowest sidelobes over a scan sector.",
    parameters=IrregularParameters,
    run=irregular,
    presets={"tetrominoes": Preset({}), "one-shape": Preset({"shapes": "L"})},
    labels=FEED_LABELS
    | {"tiling_sidelobe_db": "Worst in the sector", "tiling_loss_db": "Worst loss in the sector", **SEARCH_LABELS},
    is_slow=lambda parameters: True,
    can_continue=True,
    view="layout",
)
