"""The long walk against the twin: python -m pytest -s tests/benchmarks/twin_long.py

TWIN_STEPS (5,000) is the number of steps in all. They are taken in walks of 20, each from a new layout and with the
next seed from TWIN_SEED (1000). A failure does not end the run: it prints its seed and its commands, and keeps its
files. To take that one walk again, give its seed and TWIN_STEPS=20.
"""

import itertools
import os
import shutil
import time
import traceback
from collections import Counter

from twin_walk import walk

STEPS_IN_A_WALK = 20
MOST_REFUSED = 0.15  # Of the commands that may be refused. With many more, the walk would prove little.


def total(tally, group):
    """The sum of the counts in one group of the tally."""
    return sum(count for (own_group, _), count in tally.items() if own_group == group)


def test_long_walk(tmp_path):
    steps, first_seed = int(os.environ.get("TWIN_STEPS", 5000)), int(os.environ.get("TWIN_SEED", 1000))
    tally, failed_seeds, start = Counter(), [], time.perf_counter()
    for seed in itertools.count(first_seed):
        folder, own = tmp_path / f"seed-{seed}", Counter()
        try:
            walk(seed, STEPS_IN_A_WALK, folder, own)
        except Exception as error:
            failed_seeds.append(seed)
            print(f"\nSeed {seed} failed.\n{''.join(traceback.format_exception(error, limit=-3))}", flush=True)
        else:
            shutil.rmtree(folder)
        tally += own
        if total(tally, "steps") >= steps or steps <= STEPS_IN_A_WALK:
            break

    print(
        f"\n{total(tally, 'steps'):,} steps in {time.perf_counter() - start:.0f} s, with seeds {first_seed} to {seed}"
    )
    for group in sorted({group for group, _ in tally}):
        counts = [f"{name} {count}" for (own_group, name), count in sorted(tally.items()) if own_group == group]
        print(f"{group}: {', '.join(counts)}")
    assert not failed_seeds, f"the walks with these seeds failed: {failed_seeds}"
    assert tally["attempts", "refused"] <= MOST_REFUSED * total(tally, "attempts")
