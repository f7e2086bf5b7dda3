"""The time of a first command with no compiled kernels, and of the next one.

python tests/benchmarks/first_start.py
"""

import os
import shlex
import subprocess
import sys
import tempfile
import time

LAYOUT = "layout sphere --elements 128 --radius 12.5 --grid-step 0.45 --min-spacing 3.3 --seed 1 -o nest.csv"
ANALYZE = "analyze nest.csv --steer 90 180 --json"
FIND = "find --max-beamwidth 10 --sidelobe -20 --scan-sector 30 --time-limit 30"


def seconds(command, folder):
    began = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": os.path.join(folder, "cache")}
    words = [sys.executable, "-m", "arraysmith", *shlex.split(command)]
    subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(f"The README's first command: {seconds(LAYOUT, folder):.1f} s, and then {seconds(LAYOUT, folder):.2f} s")
        print(f"A later analyze: {sorted(seconds(ANALYZE, folder) for _ in range(5))[2]:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        print(f"A first find of 30 s: {seconds(FIND, folder):.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        print(f"arraysmith compile: {seconds('compile', folder):.1f} s")
