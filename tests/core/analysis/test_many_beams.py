"""The envelope's beams, and the fast path for many of them, against closed forms and direct sums."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arraysmith import analyze, excite, feed, layout
from arraysmith.analysis.judging import FIGURES
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.plane_batches import PlaneBatches
from reference import ball, magnitude, towards


@pytest.mark.parametrize("sector", [30, 90, 150, "60x20", "10x80", "180x20", "25x0"])
def test_places_and_beams_name_each_other(sector):
    envelope = Envelope.of(sector, (40, 70))
    places = envelope.even(200)
    vectors = envelope.vectors(places)
    assert magnitude(vectors) == pytest.approx(1)
    assert envelope.places(vectors) == pytest.approx(places, abs=1e-7)
    assert envelope.vectors(np.zeros(2)) == pytest.approx(towards(40, 70))


def test_an_oblong_sector_is_an_ellipse_of_direction_cosines():
    envelope, vectors = Envelope.of("60x20"), ball(np.random.default_rng(1), 2000, 1)
    vectors /= magnitude(vectors)[:, None]
    inside = (magnitude(vectors[:, :2] / np.sin(np.radians([60, 20]))) <= 1) & (vectors[:, 2] > 0)
    assert np.array_equal(envelope.holds(vectors), inside)
    assert envelope.reach(np.array([0, np.pi / 2])) == pytest.approx(1 + np.sin(np.radians([60, 20])))


@pytest.mark.parametrize("beams", [1, 16, 37])
def test_batches_on_a_plane_are_direct_sums(beams):
    random = np.random.default_rng(beams)
    points, cosines = random.uniform(-1, 1, (50, 2)) * (6, 2), random.uniform(-1, 1, (300, 2))
    weights, gains = random.normal(size=(beams, 50, 2)) @ (1, 1j), random.random(300)
    levels = np.empty((beams, 300), np.float32)
    PlaneBatches(points, cosines, gains).fill(weights.astype(np.complex64), levels)
    expected = np.abs(weights @ np.exp(2j * np.pi * points @ cosines.T)) * gains
    assert np.abs(levels - expected).max() < 3e-3 * expected.max()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("rectangular", {"size": "10x8", "element": "cosine"}),
        ("line", {"elements": 30, "element": "patch"}),
        ("dome", {"elements": 30, "element": "short-dipole"}),
    ],
)
def test_screened_beams_have_the_figures_of_the_full_analysis(kind, options):
    array = layout(kind, **options).array
    array = feed("elements", array if kind == "dome" else excite("taper", array).array, phase_bits=4).array
    aims = [(theta, 0.0 if kind == "line" else 47.0 * theta % 360) for theta in (3.0, 11.0, 24.0, 38.0)]
    beams = [array.steered(*aim) for aim in aims]
    for found, beam in zip(ManyBeams(array).estimated(beams, aims, FIGURES), beams, strict=True):
        metrics = analyze(beam)
        assert found[:2] == pytest.approx([metrics.peak_sidelobe_db, metrics.directivity_dbi], abs=0.02)


def test_the_beam_stays_on_the_lobe_that_holds_the_aim():
    """A higher lobe on the array's axis is a sidelobe."""
    array = layout("sphere", elements=8, radius=1, element="cardioid", omni_share=0.25).array
    assert analyze(array).beam_theta_deg < 5


def test_rolled_patches_share_one_horizon():
    """Rolled by half a turn and driven in opposition, a patch is the same patch."""
    spiral = layout("random-disc", elements=12, radius=1.5, element="patch", steer=(50, 20)).array
    turned = np.arange(12) % 2
    rolled = spiral.replace(roll_deg=180.0 * turned, weights=spiral.weights * (1 - 2 * turned))
    assert analyze(rolled).directivity_dbi == pytest.approx(analyze(spiral).directivity_dbi, abs=1e-3)


def test_steps_at_horizons_are_warned_of_and_are_no_sidelobes_on_the_beam():
    metrics = analyze(layout("dome", elements=60, element="patch", steer=(30, 0)).array)
    assert metrics.peak_sidelobe_db < -6
    assert any("steps into the pattern" in text for text in metrics.warnings)
    assert not any("steps" in text for text in analyze(layout("dome", elements=20, element="cosine").array).warnings)


def test_a_cylinder_of_patches_radiates_the_same_however_it_is_turned():
    """Its elements' horizons then no longer fall on round azimuths."""
    cylinder = layout("cylinder", elements=4, rings=2, spacing=0.65, element="patch", steer=(80, 0)).array
    turn = Rotation.from_euler("z", 7.3, degrees=True)
    positions, normals = (turn.apply(each.copy()) for each in (cylinder.positions, cylinder.normals))
    turned = cylinder.replace(positions=positions, normals=normals).steered(80, 7.3)
    assert analyze(turned).directivity_dbi == pytest.approx(analyze(cylinder).directivity_dbi, abs=0.01)
