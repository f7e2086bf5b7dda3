"""Checks by trials what the search has only allowed for: the sidelobe that a free layout keeps when it is built."""

from arraysmith.analysis.survey import Survey, steering_source
from arraysmith.analysis.yields import Beam, YieldStudy, suspect_beams
from arraysmith.base.parameters import not_used
from arraysmith.methods.layouts.free.parameters import PlacementParameters
from arraysmith.model.array import Array
from arraysmith.model.build_errors import USUAL_YIELD, BuildErrors
from arraysmith.model.envelope import Envelope
from arraysmith.model.method import Findings

_NO_FEED = "The level as built is for the given steps, but the design has no feed yet: `feed elements` adds one."


def as_built_findings(array: Array, parameters: PlacementParameters, envelope: Envelope) -> Findings:
    """The level that the required share of builds keeps under at the worst beam; nothing if the hardware is ideal."""
    errors = BuildErrors.of(parameters)
    warnings = []
    if errors.yield_percent != USUAL_YIELD and not errors.is_random:
        warnings.append(not_used("yield", "needs a random error, or failed elements"))
    if errors.is_ideal:
        return Findings(warnings=warnings)
    if errors.feed:
        warnings.append(_NO_FEED)
    source = steering_source(array, envelope, errors.feed)
    survey = Survey(source, envelope, ["sidelobe"])
    worst = survey.worst("sidelobe")
    level = worst.value
    if errors.is_random and level is not None:
        known = [Beam(worst.aim, worst.ratio), *(Beam(*each) for each in survey.bad_beams("sidelobe"))]
        study = YieldStudy(source, {"sidelobe": level}, errors)
        trials = study.trials(study.worst_beam(suspect_beams(envelope, known)), [parameters.seed])
        level -= trials.margin_at(errors.yield_percent)
    return Findings(figures={"as_built_sidelobe_db": level}, warnings=warnings)
