"""Tracks: the VLA's figures, the speed of a frame, a large array's time and memory, and what the searches gain.

python tests/benchmarks/tracks.py [vla.d.cfg]

The VLA's D array comes with CASA. Without its file, the Y of its design rule stands in for the timing.
"""

import resource
import sys
import time

import numpy as np

import arraysmith
from arraysmith.methods.layouts.telescope.rivals import vla_shape

SITE = (-107.618, 34.079)


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def published(vla):
    print("| δ, hours | widest | expected | narrowest | expected |")
    for declination, hours, major, minor in ((30, 4, 55.88, 53.59), (-20, 1, 94.97, 51.90)):
        figures = arraysmith.studies.tracks(vla, declination=declination, hours=hours).figures
        widths = figures["beam_major_arcsec"], figures["beam_minor_arcsec"]
        print(f"| {declination}°, {hours} | {widths[0]:.2f} | {major} | {widths[1]:.2f} | {minor} |")
        assert np.allclose(widths, (major, minor), rtol=0.005)


def frames(vla):
    """The work of one frame of the Tracks tab. tests/benchmarks/tracks_window.py counts those that reach the screen."""
    from arraysmith.api.shared import design_for
    from arraysmith.model.observation import Observation
    from arraysmith.plots.track_plots import all_observed, track_panels

    design = design_for(vla, site=SITE)

    def frame(declination):
        found = all_observed(design, (), Observation(declination=declination, hours=8), arraysmith.Job())
        return track_panels(found, "points", ("tracks", "beam", "dirty"))

    seconds = np.median([timed(lambda each=each: frame(each))[1] for each in range(20, 60)])
    print(f"27 dishes for 8 hours: {1000 * seconds:.0f} ms for a frame's data")


def large():
    random = np.random.default_rng(1)
    radii, angles = 500 * np.exp(random.normal(size=512)), random.uniform(0, 2 * np.pi, 512)
    stations = arraysmith.Array(np.c_[radii * np.cos(angles), radii * np.sin(angles), 0 * radii], wavelength=2.0)
    for weighting in ("natural", "briggs"):
        options = {"site": (116.8, -26.8), "diameter": 5, "declination": -30, "weighting": weighting}
        found, seconds = timed(lambda options=options: arraysmith.studies.tracks(stations, **options))
        gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"512 stations, {found.figures['samples']:,} samples, {weighting}: {seconds:.1f} s, {gigabytes:.2f} GB")


def searches():
    print(arraysmith.layouts.latin(preset="telescope").tables[-1])
    print(arraysmith.layouts.free(preset="telescope-27").tables[-1])


if __name__ == "__main__":
    array = arraysmith.Array(vla_shape() * 2900)
    if sys.argv[1:]:
        array = arraysmith.load(sys.argv[1], frequency=1.4e9)
        published(array)
    frames(array)
    large()
    searches()
