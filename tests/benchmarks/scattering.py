"""The scattering study beside nec2c, which must be installed, and its speed.

python tests/benchmarks/scattering.py
"""

import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import arraysmith

WIRES = {"element": "wire-dipole", "dipole_length": 0.47, "wire_radius": 0.001, "wavelength": 1.0}


def by_nec(findings, ratio):
    """The mean and the peak in dBsm that nec2c gives for the exported deck."""
    with tempfile.TemporaryDirectory() as folder:
        deck, output = Path(folder, "lit.nec"), Path(folder, "lit.out")
        arraysmith.save(findings, deck)
        subprocess.run(["nec2c", "-i", deck, "-o", output], check=True)
        patterns = output.read_text().split("RADIATION PATTERNS")[1:]
    rows = [re.search(r"DEGREES\s*\n(.*)", pattern)[1].split() for pattern in patterns]
    areas = 10 ** (np.array([float(row[4]) for row in rows]) / 10) * ratio**2
    return 10 * np.log10([areas.mean(), areas.max()])


def beside_nec():
    line = arraysmith.layouts.line(elements=8, **WIRES).array
    over_ground = arraysmith.layouts.rectangular(size="4x3", spacing=0.6, ground_height=0.25, roll=30, **WIRES).array
    cases = [(line, ratio, {"loads": loads}) for ratio in (1, 2 / 3, 0.33) for loads in ("matched", "short")]
    cases += [(line, 0.33, {"loads": "best", "ports": ports}) for ports in ("alike", "each")]
    cases += [(line, 1, {"loads": "best"}), (line, 0.33, {"loads": "short", "phi": 90})]
    cases += [(over_ground, 0.4, {"loads": "best", "phi": 40, "incident": field}) for field in ("theta", "phi")]
    print("| wires | ratio | options | mean, peak | nec2c |")
    for array, ratio, options in cases:
        found = arraysmith.studies.scattering(array, wavelength_ratio=ratio, **options)
        own, peer = (found.figures["rcs_mean_dbsm"], found.figures["rcs_peak_dbsm"]), by_nec(found, ratio)
        print(f"| {len(array)} | {ratio:.2f} | {options} | {own[0]:.2f}, {own[1]:.2f} | {peer[0]:.2f}, {peer[1]:.2f} |")


def speed():
    panel = arraysmith.layouts.rectangular(size="16x16", **WIRES).array
    for ratio in (1, 0.33):
        for loads in ("matched", "short", "best"):
            began = time.perf_counter()
            arraysmith.studies.scattering(panel, wavelength_ratio=ratio, points=121, loads=loads)
            print(f"256 dipoles at 121 angles, ratio {ratio}, {loads}: {time.perf_counter() - began:.2f} s")


if __name__ == "__main__":
    beside_nec()
    speed()
