"""What `find` reaches: python tests/benchmarks/find.py [targets | built | random | others] [SEED ...]

- targets: four sets of requirements, each on three seeds, against the count that it must reach in 60 s.
- built: a panel of patches with rounded phases and random errors, against the same.
- random: on 20 random sets, whether 10 s of `layout free` passes with one element fewer than the winner of 60 s.
- others: a line, sound over a band, a ball, and a directivity, beside the smallest tapered grid.

Every winner is judged anew by `check`. The exit status is 1 if a target is missed.
"""

import sys

import numpy as np

from arraysmith import InputError, check, find, layout

SPACING = {"min_spacing": 0.5}
TARGETS = [
    ({"max_beamwidth": 8, "sidelobe": -21.5, "scan_sector": 20}, 76),
    ({"max_beamwidth": 10, "sidelobe": -20, "scan_sector": 30}, 58),
    ({"sidelobe": -20, "scan_sector": 60}, 37),
    ({"max_beamwidth": 6, "sidelobe": -21, "scan_sector": 30}, 116),
]
HARDWARE = {"phase_bits": 5, "phase_error": 5, "amplitude_error": 0.5, "yield_percent": 90}
BUILT = [({"max_beamwidth": 12, "sidelobe": -18, "scan_sector": 30} | HARDWARE, 48)]
OTHERS = {
    "line": SPACING | {"shape": "line", "max_beamwidth": 1, "sidelobe": -25, "equal_amplitudes": True},
    "sound": {
        "medium": "air",
        "band": "2kHz 6kHz",
        "max_beamwidth": 12,
        "sidelobe": -13,
        "scan_sector": 30,
        "min_spacing": "20mm",
    },
    "all round": {"max_beamwidth": 12, "sidelobe": -12, "scan_sector": 180, "min_spacing": 0.4},
    "cosine": SPACING | {"directivity": 26, "sidelobe": -30, "scan_sector": 45, "element": "cosine"},
}


def reaches(cases, seeds, **options):
    outcomes = []
    for seed in seeds:
        for wanted, most in cases:
            found = find(**wanted, **SPACING, **options, seed=seed)
            verdicts = check(found.array, **wanted, **SPACING).figures
            outcomes.append(verdicts["met"] and len(found.array) <= most)
            winner = found.figures["candidates"][0]["design"]
            print(
                wanted, f"seed {seed}: {winner} for {most}", verdicts["met"], verdicts.get("yield_percent"), flush=True
            )
    return all(outcomes)


def random_requirements(seed):
    random = np.random.default_rng(seed)
    return SPACING | {
        "max_beamwidth": round(random.uniform(7, 20), 1),
        "sidelobe": round(random.uniform(-24, -13), 1),
        "scan_sector": int(random.choice([0, 15, 30, 45])),
        "equal_amplitudes": bool(random.random() < 0.3),
    }


def is_beaten(seed):
    wanted = random_requirements(seed)
    winner = find(**wanted, seed=seed).array
    try:
        rival = layout(
            "free",
            elements=len(winner) - 1,
            radius=1.05 * np.linalg.norm(winner.positions, axis=1).max(),
            amplitude_range=0 if wanted["equal_amplitudes"] else 20,
            time_limit=10,
            **{name: wanted[name] for name in ("max_beamwidth", "scan_sector", "min_spacing")},
        )
    except InputError as error:
        print(wanted, len(winner), error, flush=True)
        return False
    beaten = check(rival.array, **wanted).figures["met"]
    miss = rival.figures["sector_sidelobe_db"] - wanted["sidelobe"]
    print(wanted, f"find: {len(winner)}; one fewer misses by {miss:.2f} dB", "BEATEN" if beaten else "", flush=True)
    return beaten


def others():
    for name, wanted in OTHERS.items():
        candidates = find(**wanted, time_limit=25).figures["candidates"]
        grids = [each["elements"] for each in candidates if each["met"] and "tapered" in each["design"]]
        print(
            f"| {name} | {candidates[0]['design']} | {candidates[0]['met']} | {min(grids, default=None)} |", flush=True
        )
    return True


if __name__ == "__main__":
    part, seeds = (sys.argv[1:] or ["targets"])[0], list(map(int, sys.argv[2:]))
    parts = {
        "targets": lambda: reaches(TARGETS, seeds or (1, 2, 3)),
        "built": lambda: reaches(BUILT, seeds or (1,), element="patch"),
        "random": lambda: sum(map(is_beaten, seeds or range(1, 21))) <= 2,
        "others": others,
    }
    sys.exit(not parts[part]())
