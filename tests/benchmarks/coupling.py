"""Wire dipoles beside nec2c, and steering through ports: python tests/benchmarks/coupling.py"""

import itertools
import resource
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from engine import best_ms

from arraysmith import Array, analyze, layout, save
from arraysmith.base.directions import unit_vectors
from arraysmith.model.field_table import FieldTable
from arraysmith.model.network import Network
from arraysmith.model.ports import Ports
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.wires import solve_wires


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def panel(size):
    return layout("rectangular", size=size, element="wire-dipole", ground_height=0.25, frequency=3e8).array


def nec2c_seconds(array, folder):
    """It factors its matrix once, and is then asked for every port in turn."""
    save(array, folder / "a.nec")
    cards = [card for card in (folder / "a.nec").read_text().splitlines() if card[:2] not in ("EX", "RP", "EN")]
    ports = [f"EX 0 {tag} 11 0 1 0\nXQ" for tag in range(1, len(array) + 1)]
    (folder / "a.nec").write_text("\n".join([*cards, "PT -1", *ports, "EN", ""]))
    try:
        _, seconds = timed(lambda: subprocess.run(["nec2c", "-ia.nec", "-oa.out"], cwd=folder, check=True, timeout=120))
        return f"{seconds:.0f} s"
    except subprocess.TimeoutExpired:
        return "over 120 s"


def as_ports(array):
    theta, phi = np.linspace(0, 180, 91), np.arange(180) * 2.0
    radiator = Radiator(array)
    values = np.stack([radiator.rows(unit_vectors(angle, phi)) for angle in theta]).transpose(3, 0, 1, 2)
    network = Network((3e8,), solve_wires(array).s[None], np.full(len(array), 50.0))
    ports = Ports(array.positions * array.wavelength, network, FieldTable(values[None].astype(np.complex64), (3e8,)))
    return Array(array.positions, wavelength=array.wavelength, ports=ports)


if __name__ == "__main__":
    analyze(panel("4x4"))
    for size in ("16x16", "32x32"):
        array, seconds = timed(partial(panel, size))
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"| Solve {len(array):,} wires over ground | {seconds:.1f} s, {memory:.1f} GB |")
    angles = itertools.count(10)
    for name, each in (("wires", array := panel("16x16")), ("ports on a 2° grid", as_ports(array))):
        (steering,) = best_ms(lambda each=each: analyze(each.steered(next(angles), 30)))
        print(f"| Steer and analyse 256 {name} | {steering:.0f} ms |")
    if shutil.which("nec2c"):
        with tempfile.TemporaryDirectory() as folder:
            print(f"| nec2c, the 256 wires, all ports | {nec2c_seconds(array, Path(folder))} |")
