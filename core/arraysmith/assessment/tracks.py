"""A telescope's tracks as the Earth turns, with its synthesised beam and a dirty image. See `analysis.tracks`."""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.tracks.samples import Telescope, Tracks
from arraysmith.analysis.tracks.synthesis import RINGS, Synthesis, synthesised
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice
from arraysmith.base.parameters import not_used
from arraysmith.base.presentation import number
from arraysmith.base.quantities import prefixed
from arraysmith.design.document import Design
from arraysmith.design.observing import observation_of
from arraysmith.model.method import Findings, Graph, Method, Table, image, series, table_of
from arraysmith.model.observation import ARCSEC, Observation, channel_ratios
from arraysmith.model.site import Site
from arraysmith.model.skies import name_of

NOT_A_FIT = Notice(
    "not-a-fit",
    "The widths are those of the beam itself at half of its maximum. CASA's are those of a fitted "
    "Gaussian, and differ.",
)
_LARGEST_SCALE = 0.6  # Over the shortest baseline, as in the ALMA Technical Handbook.
_MOST_PICTURE_SIDE = 300  # Pixels. A FITS file holds them all.
_ANGLE_UNITS = (("°", 3600.0), ("′", 60.0), ("″", 1.0), ("mas", 1e-3), ("µas", 1e-6))  # In arcseconds.


def _kept_values(design: Design) -> dict[str, Any]:
    return observation_of(design).model_dump(exclude_defaults=True)


def telescope_of(design: Design, site: Site | None = None) -> Telescope:
    """The design's stations, with the amplitudes that they are given. `site` serves if it has no latitude itself."""
    whole, amplitudes = design.whole, np.zeros(len(design.enabled))
    amplitudes[design.enabled] = np.abs(design.array.weights)
    own = whole.site or Site()
    if own.latitude_deg is None and site:
        own = Site(site.longitude_deg, site.latitude_deg, site.height_m, diameters_m=own.diameters_m)
    return Telescope(np.array(whole.positions), amplitudes / amplitudes.max(), own, whole.wavelength)


def observed(design: Design, observation: Observation, job: Job, site: Site | None = None) -> Synthesis:
    """The design's samples and beam in this observation, over its band if it has one."""
    ratios = channel_ratios(design.recipe.conditions.band, design.array.wave, observation.channels)
    return synthesised(Tracks(telescope_of(design, site), observation, ratios), observation, job)


def study_tracks(design: Design, observation: Observation, job: Job) -> Findings:
    """The figures and the pictures of one observation."""
    synthesis = observed(design, observation, job)
    return Findings(
        figures=figures_of(synthesis),
        warnings=warnings_of(synthesis, design, observation),
        tables=[_density_table(synthesis)],
        graphs=_graphs(synthesis, observation.sky),
        _source=synthesis,
    )


def figures_of(synthesis: Synthesis) -> dict[str, Any]:
    tracks, widths = synthesis.tracks, synthesis.widths

    def times(value: float | None, factor: float) -> float | None:
        return None if value is None else value * factor

    shortest = synthesis.spread.shortest
    return {
        "beam_major_arcsec": times(widths.major, 1 / ARCSEC),
        "beam_minor_arcsec": times(widths.minor, 1 / ARCSEC),
        "beam_position_angle_deg": None if widths.minor is None else widths.position_angle_deg,
        "highest_sidelobe_percent": times(synthesis.highest_sidelobe, 100),
        "deepest_sidelobe_percent": times(synthesis.deepest_sidelobe, 100),
        "field_arcsec": math.asin(synthesis.field) / ARCSEC,
        "noise_over_natural": synthesis.noise_ratio,
        "largest_scale_arcsec": _LARGEST_SCALE / shortest / ARCSEC if shortest > _LARGEST_SCALE else None,
        "shortest_baseline_wl": shortest,
        "longest_baseline_wl": synthesis.spread.longest,
        "samples": tracks.count,
        "samples_below_limit": tracks.below_limit,
        "samples_shadowed": tracks.shadowed,
        "channels": len(tracks.ratios),
        "declination_deg": tracks.declination,
        "latitude_deg": tracks.telescope.latitude_deg,
        "lowest_elevation_deg": float(tracks.elevations_deg.min()),
    }


def warnings_of(synthesis: Synthesis, design: Design, observation: Observation) -> list[str]:
    """What was dropped, what was not known, and where the model does not hold."""
    notes = [NOT_A_FIT, *_notes_on_samples(synthesis.tracks, observation), *_notes_on_beam(synthesis)]
    if observation.hours and len(synthesis.tracks.hour_angles) == 1:
        notes.append("The interval is longer than the track, so this is one snapshot at its middle.")
    if observation.channels and design.recipe.conditions.band is None:
        notes.append(not_used("channels", "applies only with a band"))
    amplitudes = synthesis.tracks.telescope.amplitudes[design.enabled]
    if np.ptp(amplitudes) > 1e-6:
        notes.append("Each baseline's natural weight is the product of its two stations' amplitudes, which differ.")
    if design.array.beam.kind != "sum" or design.array.beam.keeps_phases or design.array.is_coupled:
        notes.append(
            "A correlator phases every baseline on the source, so the design's phases and coupling play no part."
        )
    if not design.array.element.is_isotropic:
        notes.append("The synthesised beam leaves out the element's pattern, which is the primary beam.")
    return notes


def _notes_on_samples(tracks: Tracks, observation: Observation) -> list[str]:
    notes, diameters = [], tracks.telescope.diameters
    if tracks.below_limit or tracks.shadowed:
        notes.append(
            f"Of {tracks.possible:,} samples, {tracks.below_limit:,} are below the elevation limit and "
            f"{tracks.shadowed:,} are shadowed. They were dropped."
        )
    if tracks.grazed:
        notes.append(
            f"{tracks.grazed:,} samples were kept with up to {100 * tracks.covered[tracks.is_clear].max():.2g} % of a "
            f"dish in shadow, which is within the limit of {observation.max_shadow:g} %. --max-shadow 0 drops them."
        )
    if diameters is None:
        notes.append("Shadows were not looked for: that needs the dishes' --diameter, and a frequency.")
    elif np.ptp(diameters):
        notes.append(
            "The dishes differ in size, but are taken as equally sensitive. Their amplitudes can say otherwise."
        )
    return notes


def _notes_on_beam(synthesis: Synthesis) -> list[str]:
    notes, major = [], synthesis.widths.major
    field = number(math.asin(synthesis.field) / ARCSEC, "_arcsec")
    if major is None:
        notes.append(
            "In some direction the beam does not fall to a half as far as it was followed, so it has no widest cut."
        )
    elif major > synthesis.field:
        notes.append(f"The main lobe fills much of the field of {field}, so sidelobes lie outside it. Widen --field.")
    if (synthesis.highest_sidelobe or 0) > 0.5:
        notes.append("The beam rises above a half again. Its widths end at the first fall, and jump from cut to cut.")
    if synthesis.is_field_cut:
        notes.append(f"The field was cut to a radius of {field}, the most that the longest baseline leaves room for.")
    tracks = synthesis.tracks
    ends = tracks.frames[[0, len(tracks.frames) // 2, -1], 2]
    typical_w = float(np.sqrt(np.mean((ends @ tracks.baselines) ** 2))) * tracks.ratios.max()
    if math.pi * typical_w * synthesis.field**2 > 1:  # The phase that w gives at the field's edge, in radians.
        notes.append("The beam is that of u and v alone. Towards the edge of so wide a field, w changes the true one.")
    return notes


def radial_density(synthesis: Synthesis) -> tuple[np.ndarray, np.ndarray]:
    """The middle radius of each ring, and the share of the samples in it for each unit of its area, in wavelengths."""
    edges = np.linspace(0, synthesis.tracks.longest, RINGS + 1)
    return (edges[1:] + edges[:-1]) / 2, synthesis.spread.rings / synthesis.tracks.count / (np.pi * np.diff(edges**2))


def _density_table(synthesis: Synthesis) -> Table:
    radii, density = radial_density(synthesis)
    columns = {"baseline_wl": radii, "samples": synthesis.spread.rings.astype(int), "density": density / density.max()}
    return table_of("Radial density", columns)


def angle_unit(radians: float) -> tuple[float, str]:
    """What to multiply radians by, and the unit that this gives, for angles of about this size."""
    name, size = next((each for each in _ANGLE_UNITS if radians / ARCSEC >= 3 * each[1]), _ANGLE_UNITS[-1])
    return 1 / (ARCSEC * size), name


def _graphs(synthesis: Synthesis, sky: str) -> list[Graph]:
    per_unit, unit = prefixed(synthesis.tracks.longest, "λ")
    plot = synthesis.spread.plot
    counts = plot.sums()
    axis = np.arange(-plot.half_count, plot.half_count + 1) * plot.size / per_unit
    tracks = image("log₁₀ of the samples", axis, axis, np.log10(np.where(counts > 0, counts, np.nan)), square=True)
    radii, density = radial_density(synthesis)
    _, dirty = synthesis.images(sky)
    return [
        Graph(title="Tracks", x_label=f"u ({unit})", y_label=f"v ({unit})", series=[], image=tracks),
        Graph(
            title="Radial density",
            x_label=f"Baseline ({unit})",
            y_label="Samples per area, over the most",
            series=[series("", radii / per_unit, density / density.max(), "bars")],
        ),
        _sky_graph("Synthesised beam", synthesis.field_beam, synthesis),
        _sky_graph(f"Dirty image of {name_of(sky)}", dirty, synthesis),
    ]


def _sky_graph(title: str, values: np.ndarray, synthesis: Synthesis) -> Graph:
    scale, unit = angle_unit(synthesis.field)
    stride, half = math.ceil(len(values) / _MOST_PICTURE_SIDE), len(values) // 2
    picked = np.arange(half % stride, len(values), stride)  # The middle pixel is among them.
    axis = (picked - half) * synthesis.pixel * scale
    picture = image("Per cent of the peak", axis, axis, 100 * values[np.ix_(picked, picked)], square=True)
    on_the_sky = picture.model_copy(update={"is_sky": True})
    return Graph(title=title, x_label=f"East ({unit})", y_label=f"North ({unit})", series=[], image=on_the_sky)


METHOD = Method(
    name="tracks",
    title="Telescope tracks",
    summary="The (u, v) tracks as the Earth turns, the synthesised beam, and the dirty image of a sky.",
    parameters=Observation,
    run=study_tracks,
    uses_band=lambda parameters: True,
    kept_values=_kept_values,
    files={".csv": "(u, v, w) samples", ".tsv": "(u, v, w) samples, with tabs", ".fits": "Beam, as a FITS image"},
    labels={
        "beam_major_arcsec": "Beam, widest",
        "beam_minor_arcsec": "Beam, narrowest",
        "beam_position_angle_deg": "Position angle",
        "highest_sidelobe_percent": "Highest sidelobe",
        "deepest_sidelobe_percent": "Deepest sidelobe",
        "field_arcsec": "Within a radius of",
        "noise_over_natural": "Noise over natural",
        "largest_scale_arcsec": "Largest scale",
        "samples": "Samples",
        "samples_below_limit": "Below the limit",
        "samples_shadowed": "Shadowed",
        "channels": "Channels",
        "declination_deg": "Declination",
        "lowest_elevation_deg": "Lowest elevation",
    },
)
