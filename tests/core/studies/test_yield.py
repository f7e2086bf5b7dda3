"""The yield of `check` against closed forms and against builds that are summed here."""

import math

import numpy as np
import pytest
from scipy import stats

from arraysmith import adjust, check, excite, feed, layout
from arraysmith.analysis.yields import confidence_interval


def verdicts(found):
    return {each["name"]: each for each in found.figures["requirements"]}


def summed_yield(array, limit_db, phase_deg, amplitude_db, builds=4000):
    """The share of builds of a line whose highest local maximum, but for the beam, is under the limit."""
    random = np.random.default_rng(7)
    shape = (builds, len(array))
    errors = np.exp(1j * math.radians(phase_deg) * random.normal(size=shape))
    weights = array.weights * errors * 10 ** (amplitude_db * random.normal(size=shape) / 20)
    levels = np.abs(weights @ np.exp(2j * np.pi * np.outer(array.positions[:, 0], np.linspace(-1, 1, 1201))))
    padded = np.pad(levels, ((0, 0), (1, 1)))
    tops = np.sort(np.where((levels >= padded[:, :-2]) & (levels >= padded[:, 2:]), levels, 0), axis=1)
    return 100 * np.mean(tops[:, -2] / tops[:, -1] <= 10 ** (limit_db / 20))


def test_the_yield_is_that_of_summed_builds_at_the_beam_that_it_names():
    line = excite("taper", layout("line", elements=16).array, kind="chebyshev", sidelobe=-25).array
    found = check(line, sidelobe=-21, scan_sector=30, phase_error=6, amplitude_error=0.2)
    verdict, (low, high) = verdicts(found)["yield"], found.figures["yield_interval_percent"]
    truth = summed_yield(line.steered(verdict["theta_deg"], verdict["phi_deg"]), -21, 6, 0.2)
    assert 20 < truth < 90
    assert low - 1.5 < truth < high + 1.5  # The sum's own two deviations.
    assert (verdicts(found)["sidelobe"]["met"], verdict["met"], found.figures["met"]) == (True, False, False)
    assert found.figures["costliest_error"] == "phase_error"


def test_failed_elements_give_the_binomial_yield():
    """A half-wave line's directivity is its count of working elements, so 14 of these 16 must work."""
    line = layout("line", elements=16).array
    figures = check(line, directivity=10 * math.log10(13.5), failed=10, **{"yield": 70}).figures
    low, high = figures["yield_interval_percent"]
    assert low < 100 * stats.binom.cdf(2, 16, 0.1) < high
    assert (figures["met"], figures["costliest_error"]) == (True, "failed")


@pytest.mark.parametrize(("passes", "trials"), [(0, 200), (93, 100), (200, 200)])
def test_the_interval_is_clopper_and_pearsons(passes, trials):
    expected = stats.binomtest(passes, trials).proportion_ci(0.95, "exact")
    assert confidence_interval(passes, trials) == pytest.approx((100 * expected.low, 100 * expected.high))


@pytest.mark.parametrize("resteer", [None, "solve"])
def test_required_bits_are_those_of_a_feed(resteer):
    nulled = excite("mvdr", layout("line", elements=12).array, interferers=[(70, 0, 30)]).array
    wanted = {"sidelobe": -5, "scan_sector": 20, "resteer": resteer}
    required = verdicts(check(nulled, phase_bits=3, **wanted))["sidelobe"]["worst"]
    fed = verdicts(check(feed("elements", nulled, phase_bits=3).array, **wanted))["sidelobe"]["worst"]
    assert required == pytest.approx(fed, abs=1e-6)
    assert required > verdicts(check(nulled, **wanted))["sidelobe"]["worst"] + 1


def test_what_is_not_used_is_said():
    line = layout("line").array
    coarse = feed("elements", adjust(line, steer=(20, 0)), phase_bits=3).array
    assert "finer than the feed's own 3 bits" in " ".join(check(coarse, sidelobe=-5, phase_bits=6).warnings)
    assert "--yield was not used" in " ".join(check(line, sidelobe=-5, yield_percent=95).warnings)
    assert "errors were not used" in " ".join(check(line, max_beamwidth=20, phase_error=3).warnings)


def test_the_errors_are_saved_with_the_design(run):
    run("layout line --frequency 1GHz -o a.json")
    first = run("check a.json --sidelobe -8 --position-error 3mm --yield 80 -o b.json")
    assert run("check b.json")["requirements"] == first["requirements"]
    assert (first["requirements"][-1]["name"], first["requirements"][-1]["limit"]) == ("yield", 80)


def test_a_free_layout_gives_the_level_that_its_builds_keep():
    options = {"elements": 20, "outline": "line", "length": 12, "amplitude_range": 20, "iterations": 160}
    result = layout("free", phase_error=8, amplitude_error=0.5, **options)
    assert summed_yield(result.array, result.figures["as_built_sidelobe_db"], 8, 0.5) == pytest.approx(90, abs=3.5)


def test_a_pointing_error_costs_no_more_than_its_limit():
    figures = check(layout("line").array, max_pointing_error=0.3, phase_error=10).figures
    assert 0 < figures["error_costs_db"]["phase_error"] < 20
