"""Counts the frames that the Tracks tab shows while its slider moves, for 27 dishes and 8 hours.

python -m pytest -s tests/benchmarks/tracks_window.py
"""

import time

import arraysmith
from arraysmith.methods.layouts.telescope.rivals import vla_shape
from driving import Driver, pause


def test_frames(qtbot, monkeypatch, tmp_path):
    vla = arraysmith.Array(vla_shape() * 2900, wavelength=0.214)
    arraysmith.save(arraysmith.adjust(vla, site=(-107.6, 34.1), diameter=10), tmp_path / "vla.json")
    app = Driver(monkeypatch)
    app.window.take([tmp_path / "vla.json"])
    app.show("tracks")
    pane, frames = app.window.plots.tracks, []
    pane.hours.box.setValue(8)
    app.settle()
    follow = pane.canvas.follow
    monkeypatch.setattr(pane.canvas, "follow", lambda drawing: frames.append(follow(drawing)) or frames[-1])
    began = time.perf_counter()
    for step in range(200):
        pane.declination.slider.setValue(10 + step % 70)
        pause(16)
    print(f"\n{sum(frames) / (time.perf_counter() - began):.1f} frames a second")
    assert frames
    app.settle()
    app.close()
