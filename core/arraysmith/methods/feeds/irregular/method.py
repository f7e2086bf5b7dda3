"""Irregular subarrays, whose centroids form no lattice and so raise no grating lobes (Mailloux and others, 2009)."""

import math
import re
from typing import Literal

import numpy as np

from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import Parameters, option
from arraysmith.methods.feeds.irregular.search import Sampling, TilingChain
from arraysmith.methods.feeds.irregular.tiling import LETTERS, Tiling, cut_blocks, repair
from arraysmith.methods.feeds.settings import FEED_LABELS, Quantisation, control_option, feed_findings
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import in_front
from arraysmith.model.feed import Feed
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.orientation import facing
from arraysmith.model.sector import NarrowSector, SectorCentre, centre_option, sector_option

_MOST_ELEMENTS = 20_000
_PATIENCE = 12  # Rounds of repair that may bring nothing.
_AZIMUTHS = 72


class _Search(Parameters):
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
    pass


def irregular(array: Array, parameters: IrregularParameters, job: Job, start: np.ndarray | None = None) -> Result:
    """For the sum beam of the array's amplitudes. `start` numbers the subarrays of a tiling to improve on."""
    size, sector = parameters.tile_size, parameters.scan_sector
    letters = "" if parameters.shapes.strip().lower() == "any" else re.sub(r"[\s,]", "", parameters.shapes.upper())
    if set(letters) - set(LETTERS):
        raise InputError(f"must be any, or letters from {', '.join(LETTERS)}", "shapes")
    if (
        np.ptp(array.positions[:, 2]) > 1e-6
        or len(facing(array)) > 1
        or (geometry_of(array.positions).kind == "line" and np.ptp(array.positions[:, 1]) > 1e-9)
    ):
        raise InputError("an irregular feed needs elements that face one way, in a plane of constant z or along x")
    if not 2 * size <= len(array) <= _MOST_ELEMENTS:
        raise InputError(
            f"needs from {2 * size} to {_MOST_ELEMENTS:,} elements, and there are {len(array):,}", "tile_size"
        )
    envelope = in_front(sector, parameters.scan_about, is_line=np.ptp(array.positions[:, 1]) < 1e-9)
    sampling, first = Sampling.of(array, envelope, parameters.max_loss), _first(array, parameters, letters, start)
    outcome = run_search(
        lambda index: TilingChain(
            array, sampling, Tiling.of(sampling.xy, size, letters, first, parameters.seed, index), start is not None
        ),
        Budget.of(parameters),
        job,
    )
    shared = Feed("none", "phase")
    plain = outcome.finalists[0].array.replace(element=uncoupled(array.element), ports=None, feed=shared)
    # The loss grows with the distance from broadside, so it is highest on the sector's edge.
    fed = [
        plain.pointed(sampling.form, envelope.aim(place), kind="sum", others=()) for place in envelope.edge(_AZIMUTHS)
    ]
    level, loss = worst_sidelobe(fed[0], envelope), max(feed_findings(each).figures["feed_loss_db"] for each in fed)
    warnings = [f"One subarray is smaller than the others, since {size} does not divide {len(array):,}."] * bool(
        len(array) % size
    )
    if loss > (parameters.max_loss or math.inf):
        warnings.append(
            f"The search brought the loss to {loss:.2f} dB, not {parameters.max_loss:g}. "
            "That is no proof that it cannot be met."
        )
    figures = {
        "tiling_sidelobe_db": float(decibels(level)) if level else None,
        "tiling_loss_db": loss,
        "scan_sector_deg": sector,
    }
    return outcome.attach(Result(outcome.finalists[0].array, figures=figures, warnings=warnings))


def _first(array: Array, parameters: IrregularParameters, letters: str, start: np.ndarray | None) -> np.ndarray:
    count, size, tiles = len(array), parameters.tile_size, np.arange(len(array))
    if start is not None:
        _, firsts, groups, sizes = np.unique(start, return_index=True, return_inverse=True, return_counts=True)
        if len(start) != count or sizes.max() > size:
            raise InputError(f"its subarrays are not tiles of {size} on these elements", "start")
        tiles = firsts[groups]
    tiling = Tiling.of(array.positions[:, :2], size, letters, tiles, parameters.seed, 99)
    for tiles_in_block in (0,) if start is not None else (2, 4) if letters else (1,):
        if tiles_in_block:
            cut_blocks(tiling, tiles_in_block)
        misfits = [repair(tiling, 1)]
        while len(misfits) <= _PATIENCE or min(misfits[-_PATIENCE:]) < min(misfits[:-_PATIENCE]):
            checkpoint()
            if misfits[-1] <= count % size and len(np.unique(tiling.tiles)) == -(-count // size):
                return tiling.tiles
            repair(tiling, max(int(4000 / (misfits[-1] + 1) / size), 2))
            misfits.append(repair(tiling, 1))
    field = "shapes" if letters else "tile_size"
    raise InputError(
        f"no way was found to cover this layout with such tiles of {size}, which is no proof that there is none", field
    )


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
