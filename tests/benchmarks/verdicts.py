"""`check` against brute force, for random designs. It exits with 1 if a verdict is too good.

python tests/benchmarks/verdicts.py [DESIGNS [BEAMS [FIRST SEED]]]

The 200 designs of 2,000 beams take about half an hour.
"""

import os
import sys
from multiprocessing import get_context
from pathlib import Path

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # The processes fill the cores.
sys.path.insert(0, str(Path(__file__).parents[1]))

from arraysmith.base.compute import CORES, single_core
from brute_force import brute_force, gaps
from drawn_designs import drawn_design

ALLOWED_DB = {"exact": 0.05, "sampled": 0.3}


def compared(task):
    seed, beams = task
    with single_core():
        drawn = drawn_design(seed)
        return seed, drawn.kind, gaps(drawn, brute_force(drawn, beams, seed))


def main(designs=200, beams=2000, first=0):
    largest, failures = {}, 0
    with get_context("spawn").Pool(CORES) as pool:
        for seed, kind, found in pool.imap_unordered(compared, [(first + n, beams) for n in range(designs)]):
            cells = []
            for name, (verdict, gap) in found.items():
                largest.setdefault((name, verdict["basis"]), []).append((gap, seed))
                is_too_good = name != "max_pointing_error" and gap > ALLOWED_DB[verdict["basis"]]
                failures += is_too_good
                cells.append(
                    f"{verdict['worst']:7.2f} {verdict['basis']:7} {verdict['beams']:5} {gap:+.3f}{' !!' * is_too_good}"
                )
            print(f"{seed:4} {kind:10} {' | '.join(cells)}", flush=True)
    print("| Requirement | Basis | Designs | Largest gap | Its seed |\n|---|---|---|---|---|")
    for (name, basis), each in sorted(largest.items()):
        print(f"| {name} | {basis} | {len(each)} | {max(each)[0]:.3f} | {max(each)[1]} |")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
