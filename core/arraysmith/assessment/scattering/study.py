"""`study scattering`: the figures, the tables and the warnings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysmith.assessment.scattering import pictures
from arraysmith.assessment.scattering.best_loads import LoadSearch
from arraysmith.assessment.scattering.exposure import Exposure, dbsm
from arraysmith.assessment.scattering.loads import WorkingBeam, given_reflections, impedances_of
from arraysmith.assessment.scattering.threat import AROUND_DEG, ScatteringStudy, Threat
from arraysmith.base.job import Job
from arraysmith.base.parameters import not_used
from arraysmith.design.document import Design
from arraysmith.model.method import Findings, Graph, Method, Table, table_of
from arraysmith.pattern.scattering import Parts

_USUAL_GAIN_LOSS_DB = 1.0
_TRADE_LOSSES_DB = (0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 6.0)
_FEW_TRADE_LOSSES_DB, _MOST_FOR_FULL_TRADE = (0.25, 3.0), 64
_NARROW_BY_DB = 3.0  # A reduction that is this much smaller nearby earns a warning.
# The gap's susceptance differs by about this between our sinusoids and NEC's segments, for a thin dipole.
_GAP_SIEMENS, _DOUBTFUL_DB = 3e-4, 0.5
_NO_ECHO_DBSM = -200.0


@dataclass(frozen=True, eq=False)
class LoadedWires:
    """What the study's exports are made from."""

    threat: Threat
    impedances: np.ndarray


def study_scattering(design: Design, parameters: ScatteringStudy, job: Job) -> Findings:
    """The cross-section of the design's wires with the chosen loads."""
    threat = Threat.of(design, parameters)
    is_search = parameters.loads == "best"
    given = None if is_search else given_reflections(design, parameters)  # Any refusal comes before the work.
    exposure = Exposure.of(threat, job.part(0, 2) if is_search else job)
    beam = WorkingBeam.if_in_band(design, threat, job.silent()) if parameters.loads != "matched" else None
    reflections, trade = _best_loads(exposure, beam, job.part(1, 2)) if given is None else (given, [])

    levels, bistatic = exposure.monostatic(reflections), pictures.bistatic_cut(exposure, reflections)
    impedances = impedances_of(reflections, threat.array.element.impedance)
    figures = _figures(exposure, reflections, levels)
    figures["gain_loss_db"] = min(beam.loss_db(reflections), 300.0) if beam else 0.0
    if not np.ptp(impedances):
        figures |= {"load_resistance_ohm": float(impedances[0].real), "load_reactance_ohm": float(impedances[0].imag)}
    figures["gap_uncertainty_db"] = _gap_uncertainty_db(exposure, impedances, figures["rcs_mean_dbsm"])
    figures |= _promise(design, exposure, reflections)
    tables = _tables(exposure, levels, bistatic)
    tables.insert(0 if is_search else 1, _loads_table(reflections, impedances))
    graphs = [pictures.cut_graph(exposure, levels), pictures.sweep_graph(exposure, levels)]
    graphs += [pictures.beside_sector_graph(exposure, levels), pictures.bistatic_graph(exposure, *bistatic), *trade]
    return Findings(
        figures=figures,
        warnings=[*_notes_on_model(design, exposure, figures), *_notes_on_loads(parameters, figures, beam, job)],
        tables=tables,
        graphs=graphs + pictures.solid_graphs(exposure, reflections),
        _source=LoadedWires(threat, impedances),
    )


def _best_loads(exposure: Exposure, beam: WorkingBeam | None, job: Job) -> tuple[np.ndarray, list[Graph]]:
    """The best loads, and in band the graph of what other limits on the loss of gain would give."""
    threat, parameters = exposure.threat, exposure.threat.parameters
    band = np.flatnonzero(exposure.is_in_band)
    echoes = [exposure.solutions[index].echoes.of_waves(threat.sector) for index in band]
    for_peak, are_alike = parameters.minimise == "peak", parameters.ports == "alike"
    search = LoadSearch(echoes, exposure.areas[band], threat.weights, for_peak, are_alike, beam)
    wanted = _USUAL_GAIN_LOSS_DB if parameters.max_gain_loss is None else parameters.max_gain_loss
    others = _TRADE_LOSSES_DB if len(threat.array) <= _MOST_FOR_FULL_TRADE else _FEW_TRADE_LOSSES_DB
    limits = sorted({wanted, *others}) if beam else [wanted]
    found: dict[float, np.ndarray] = {}
    for index, limit in enumerate(limits):  # Each starts from the one before, so a wider limit is never worse.
        if limit == wanted or not job.stopped:
            job.report(index / len(limits), "Searching for the loads")
            found[limit] = search.best(limit, job, list(found.values()))
    trade = {limit: search.level(loads) for limit, loads in found.items()}
    return found[wanted], [pictures.trade_graph(trade, parameters.minimise.capitalize())] if beam else []


def _figures(exposure: Exposure, reflections: np.ndarray, levels: Parts) -> dict[str, Any]:
    """The cross-sections, and what the loads gain on matched ones: in the sector and band, and around them."""
    around, middle = exposure.threat.around, exposure.middle
    totals, absorbed = exposure.solutions[middle].totals(reflections)
    areas = {
        "rcs_mean_dbsm": exposure.mean(levels.whole),
        "rcs_peak_dbsm": exposure.peak(levels.whole),
        "structural_mean_dbsm": exposure.mean(levels.structural),
        "structural_peak_dbsm": exposure.peak(levels.structural),
        "antenna_mean_dbsm": exposure.mean(levels.antenna),
        "antenna_peak_dbsm": exposure.peak(levels.antenna),
        "total_dbsm": totals.whole * exposure.areas[middle],
        "total_structural_dbsm": totals.structural * exposure.areas[middle],
        "total_antenna_dbsm": totals.antenna * exposure.areas[middle],
        "absorbed_dbsm": absorbed * exposure.areas[middle] if np.abs(reflections).min() < 1 - 1e-12 else 0.0,
    }
    figures: dict[str, Any] = {key: float(dbsm(area)) for key, area in areas.items()}
    figures |= {key: None for key, area in areas.items() if not area and not key.startswith("rcs")}

    def reduction_db(before: np.ndarray, after: np.ndarray) -> float | None:
        return float(dbsm(np.mean(before)) - dbsm(np.mean(after))) if np.size(before) else None

    means = [exposure.sector_means(part) for part in (levels.structural, levels.whole)]
    return figures | {
        "reduction_from_matched_db": figures["structural_mean_dbsm"] - figures["rcs_mean_dbsm"]
        if figures["structural_mean_dbsm"] is not None
        else 0.0,
        "reduction_around_sector_db": reduction_db(levels.structural[middle, around], levels.whole[middle, around]),
        "reduction_around_band_db": reduction_db(*(each[~exposure.is_in_band] for each in means)),
    }


def _gap_uncertainty_db(exposure: Exposure, impedances: np.ndarray, mean_dbsm: float) -> float:
    """By how much the mean could change with another model of the feed's gap, which lies across each load."""
    changes = []
    for siemens in (-_GAP_SIEMENS, _GAP_SIEMENS):
        loads = impedances / (1 + 1j * siemens * impedances)
        reference = exposure.threat.array.element.impedance
        levels = exposure.monostatic((loads - reference) / (loads + reference))
        changes.append(abs(float(dbsm(exposure.mean(levels.whole))) - mean_dbsm))
    return max(changes)


def _promise(design: Design, exposure: Exposure, reflections: np.ndarray) -> dict[str, Any]:
    """The ideal model's reduction beside the true one. That model starts from full reflection, r = 1: open ports."""
    promised = design.commanded.figures.get("scattering_reduction_db")
    if promised is None or not {"reflection_magnitude", "reflection_phase_deg"} <= design.commanded.columns.keys():
        return {}
    own = given_reflections(design, ScatteringStudy(loads="design"))
    before, after = (exposure.mean(exposure.monostatic(each).whole) for each in (np.ones_like(reflections), own))
    return {"promised_reduction_db": promised, "true_reduction_db": float(dbsm(before) - dbsm(after))}


def _columns_of(levels: Parts) -> dict[str, np.ndarray]:
    names = ("rcs_dbsm", "structural_dbsm", "antenna_dbsm")
    return {name: np.where(part > 0, dbsm(part), np.nan) for name, part in zip(names, levels, strict=True)}


def _tables(exposure: Exposure, levels: Parts, bistatic: tuple[np.ndarray, Parts]) -> list[Table]:
    sector = exposure.threat.sector
    along, across = exposure.threat.angles_deg[sector].T
    cut = {"theta_deg": along} | ({"across_deg": across} if across.any() else {})
    cut |= _columns_of(Parts(*(part[exposure.middle, sector] for part in levels)))
    sweep = {"frequency_ratio": exposure.frequencies} | _columns_of(Parts(*map(exposure.sector_means, levels)))
    sweep["peak_dbsm"] = dbsm(levels.whole[:, sector].max(axis=1))
    return [
        table_of("Monostatic", cut),
        table_of("The sector's mean against frequency", sweep),
        table_of("Bistatic", {"theta_deg": bistatic[0]} | _columns_of(bistatic[1])),
    ]


def _loads_table(reflections: np.ndarray, impedances: np.ndarray) -> Table:
    columns = {"port": np.arange(1, len(reflections) + 1), "resistance_ohm": impedances.real}
    columns |= {"reactance_ohm": impedances.imag, "reflection_magnitude": np.minimum(np.abs(reflections), 1)}
    return table_of("Loads", columns | {"reflection_phase_deg": np.degrees(np.angle(reflections))})


def _notes_on_model(design: Design, exposure: Exposure, figures: dict[str, Any]) -> list[str]:
    threat, notes = exposure.threat, []
    if threat.array.wavelength is None:
        notes.append("The design has no frequency, so the working wavelength was taken as 1 m.")
    if threat.array.element.ground_height is not None:
        notes.append("The ground plane is endless, and its own reflection is left out. A real plate adds a strong one.")
    left_out = len(threat.band) + len(threat.beside_band) - len(exposure.frequencies)
    if left_out:
        notes.append(f"The sweep leaves out {left_out} of its frequencies, at which the wire model does not hold.")
    if figures["rcs_peak_dbsm"] < _NO_ECHO_DBSM:
        notes.append("The radar's field is across the wires, which are too thin to scatter it.")
    if figures["gap_uncertainty_db"] > _DOUBTFUL_DB:
        notes.append(
            f"With these loads the feed's gap matters: another shape of it could change the mean by "
            f"{figures['gap_uncertainty_db']:.1f} dB, until the loads are tuned for it."
        )
    shown = design.recipe.conditions.polarization
    if shown not in ("total", threat.incident):
        notes.append(not_used("polarization", "cannot choose this radar's field, as --incident does"))
    step = design.recipe.command.excitation
    made_for = step.parameters.get("wavelength_ratio") if step else None
    if "promised_reduction_db" in figures and made_for not in (None, threat.parameters.wavelength_ratio):
        notes.append(
            f"The promised reduction is for a wavelength ratio of {made_for:g}, and the true one for this radar."
        )
    if threat.parameters.points > 1 and _lobes_along_cut(threat) > threat.parameters.points - 1:
        notes.append(
            f"The cut has about {_lobes_along_cut(threat):.0f} lobes, and too few points to find their mean and peak. "
            "Give twice as many --points as lobes."
        )
    return notes


def _lobes_along_cut(threat: Threat) -> float:
    """Roughly how many the monostatic pattern has: the echo's path is twice the way to each wire."""
    directions = threat.waves.directions[threat.sector][: threat.parameters.points]
    paths = 2 * threat.band[-1] * np.diff(directions, axis=0) @ threat.array.positions.T
    return float(np.ptp(paths, axis=1).max() * len(paths))


def _notes_on_loads(
    parameters: ScatteringStudy, figures: dict[str, Any], beam: WorkingBeam | None, job: Job
) -> list[str]:
    if parameters.loads == "matched":
        return []
    notes = []
    if beam is None:
        notes.append("The radar is out of band, so a filter is taken to keep these loads from the working beam.")
        if parameters.max_gain_loss is not None:
            notes.append(not_used("max_gain_loss", "applies only to a radar in the working band"))
    elif figures["gain_loss_db"] > 100:
        notes.append("The radar is in band, and with loads that reflect everything the array does not work at all.")
    if parameters.loads == "best" and job.stopped:
        notes.append("The search was stopped, so better loads may exist.")
    nearby = {
        f"{AROUND_DEG:g}° around the sector": figures["reduction_around_sector_db"],
        "beside the radar's band": figures["reduction_around_band_db"],
    }
    reduction = figures["reduction_from_matched_db"]
    for place, there in nearby.items():
        if there is not None and reduction > max(there + _NARROW_BY_DB, 0):
            notes.append(f"The reduction of {reduction:.1f} dB is narrow: {place} it is {there:.1f} dB.")
    return notes


def _kept_values(design: Design) -> dict[str, Any]:
    """The wavelength that the design's second stage was made for."""
    step = design.recipe.command.excitation
    return {"wavelength_ratio": step.parameters["wavelength_ratio"]} if step and step.method == "low-scattering" else {}


METHOD = Method(
    name="scattering",
    title="Radar cross-section",
    summary="What a range would measure of wire dipoles with any loads, and the loads that hide them best.",
    parameters=ScatteringStudy,
    run=study_scattering,
    uses_band=lambda parameters: True,
    kept_values=_kept_values,
    files={".nec": "NEC deck with the loads and the wave"},
    labels={
        "rcs_mean_dbsm": "Mean",
        "rcs_peak_dbsm": "Peak",
        "structural_mean_dbsm": "Structural part, mean",
        "antenna_mean_dbsm": "Antenna part, mean",
        "total_dbsm": "Total, for one arrival",
        "reduction_from_matched_db": "Under matched ports",
        "reduction_around_sector_db": "The same, around the sector",
        "reduction_around_band_db": "The same, beside the band",
        "gain_loss_db": "Loss of realised gain",
        "load_resistance_ohm": "Load's resistance",
        "load_reactance_ohm": "Load's reactance",
        "promised_reduction_db": "Stage 2 promises",
        "true_reduction_db": "Stage 2 truly gives",
    },
)
