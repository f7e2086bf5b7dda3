"""The warnings that go with an analysis: what its figures say is doubtful about the array."""

from collections.abc import Iterator

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.sidelobes import MOST_GRATING_LOBES
from arraysmith.base.notices import Notice, has_code
from arraysmith.model.array import Array
from arraysmith.model.element_field import element_warnings
from arraysmith.model.ports import exceeds_accepted, excess_power_notice

SUPERDIRECTIVE_DB = 10.0  # The sensitivity that syntheses keep to by default.
GRATING_LOBES = "grating-lobes"  # The code of that warning.
AMBIGUOUS_AIM = Notice(
    "ambiguous-aim",
    "The file does not say where the beam is aimed, and its phases fit a grating lobe equally well: "
    "the direction nearest to +z is a guess. Steer the array to name it.",
)
_SMALLEST_LIKELY_WL = 0.01  # A smaller aperture suggests a mistaken unit.
_MIXED_DB = -3.0  # A cross-polar level above this takes a third of the beam's power.
_ACCURACY_DB = 0.01  # Of the figures. Smaller differences are not warned of.


def warnings_about(array: Array, metrics: Metrics, squint_deg: float) -> list[str]:
    """The warnings for an array with these figures, whose beam peaks `squint_deg` from its aim."""
    if array.channels:  # The analysis of each side speaks of its hardware.
        return [*_about_lobes(array, metrics), *_about_squint(metrics, squint_deg)]
    return [
        *element_warnings(array.element, array.wave.frequency),
        *_about_solver_data(array, metrics),
        *_about_match(metrics),
        *_about_front_end(array),
        *_about_polarization(array, metrics),
        *_about_lobes(array, metrics),
        *_about_size(array, metrics),
        *_about_squint(metrics, squint_deg),
        *_about_building(metrics),
    ]


def _about_solver_data(array: Array, metrics: Metrics) -> Iterator[str]:
    """What is doubtful about a solver's data. Ports whose power balances one by one can still fail to together."""
    if array.ports is None:
        return
    warnings = array.ports.warnings_at(array.wave.frequency or 0.0)
    yield from warnings
    if metrics.realized_gain_dbi is None or has_code(warnings, "power-gained"):
        return
    radiated = 10 ** ((metrics.realized_gain_dbi - metrics.directivity_dbi) / 10)
    accepted = 1.0 if metrics.accepted_fraction is None else max(metrics.accepted_fraction, 1e-6)
    if exceeds_accepted(radiated, accepted):
        subject = "With these weights the ports radiate"
        yield excess_power_notice(subject, radiated / accepted, bool(array.ports.network))


def _about_match(metrics: Metrics) -> Iterator[Notice]:
    if metrics.active_reflection_max is not None and metrics.active_reflection_max > 1:
        yield Notice("active-port", "A port gets back more than it sends: its amplifier sees a negative resistance.")


def _about_front_end(array: Array) -> Iterator[str]:
    yield from array.front_end.notes_on_unused()
    if array.front_end.is_given and array.wave.is_sound:
        yield Notice("link-of-sound", "EIRP and G/T are figures of radio. They do not describe an acoustic array.")


def _about_polarization(array: Array, metrics: Metrics) -> Iterator[Notice]:
    if array.is_polarised and array.wave.is_sound:
        yield Notice(
            "polarised-sound", "Sound has no polarisation, but this element has: use a cardioid or a scalar pattern."
        )
    is_mixed = metrics.cross_polar_db is not None and metrics.cross_polar_db > _MIXED_DB
    if array.beam.polarization != "auto" and is_mixed:
        yield Notice(
            "other-polarization",
            f"The beam is steered for {array.beam.polarization} polarisation, but these elements and weights do not "
            f"give it: the cross-polar level is {metrics.cross_polar_db:+.1f} dB.",
        )


def _about_lobes(array: Array, metrics: Metrics) -> Iterator[Notice]:
    if metrics.grating_lobes:
        yield _grating_notice(metrics.grating_lobes)
        if array.beam.inferred:
            yield AMBIGUOUS_AIM
    if array.beam.kind == "difference" and metrics.null_depth_db is None:
        yield Notice("no-null", "This difference beam has no null at its aim, so its figures are those of a sum beam.")


def _grating_notice(lobes: list[dict[str, float]]) -> Notice:
    if len(lobes) == 1:
        subject = "A grating lobe"
    elif len(lobes) == MOST_GRATING_LOBES:
        subject = f"At least {len(lobes)} grating lobes, the highest"
    else:
        subject = f"{len(lobes)} grating lobes, the highest"
    highest = lobes[0]
    where = f"θ {highest['theta_deg']:.1f}°, φ {highest['phi_deg']:.1f}°"
    level = round(highest["level_db"], 2) + 0.0  # Adding zero turns −0.00 into 0.00.
    return Notice(GRATING_LOBES, f"{subject} at {where} ({level:.2f} dB).")


def _about_size(array: Array, metrics: Metrics) -> Iterator[Notice]:
    if 0 < metrics.aperture_wl < _SMALLEST_LIKELY_WL:
        ending = "." if array.wave.is_sound else "; for sound, set the medium to air or water (--medium)."
        yield Notice(
            "tiny-array",
            f"The array is only {metrics.aperture_wl:.2g} λ across. Check the unit of the frequency{ending}",
        )


def _about_squint(metrics: Metrics, squint_deg: float) -> Iterator[Notice]:
    loss = metrics.peak_directivity_dbi - metrics.directivity_dbi
    if loss > _ACCURACY_DB and metrics.beam_kind != "shaped":
        yield Notice(
            "peak-off-aim",
            f"The beam peaks {squint_deg:.2f}° from where it is aimed. Directivity is given for the aim; "
            f"at the peak it is {loss:.2f} dB higher.",
        )


def _about_building(metrics: Metrics) -> Iterator[Notice]:
    """What makes the array hard or impossible to build."""
    if metrics.min_spacing_wl is not None and metrics.min_spacing_wl < 1e-9:
        yield Notice("same-point", "Two or more elements lie on the same point.")
    if metrics.sensitivity_db > SUPERDIRECTIVE_DB + _ACCURACY_DB:
        yield Notice(
            "superdirective",
            f"The sensitivity is {metrics.sensitivity_db:.1f} dB above that of equal weights: small errors "
            "in the weights will spoil this pattern.",
        )
