"""MIMO layouts beside the nested uniform ones: python tests/benchmarks/mimo.py [--seeds N…] [--seconds S] [CASE…]"""

import argparse

import numpy as np

from arraysmith import Array, analyze, layout

# By preset: the beamwidth and the sector in degrees, the level that must be reached, and the aim.
CASES = {
    "line-12x16": (1.186, 60, -26.5, -30),
    "line-8x8": (2, 60, -20.3, -23),
    "plane-12x16": (3, 45, -15.5, -17),
}


def reached(name, seed, seconds):
    """Measures the virtual array as any other, stretched so that broadside sees every lobe of the sector."""
    widest, sector, needed, aim = CASES[name]
    result = layout("mimo", preset=name, time_limit=seconds, seed=seed)
    roles = np.array(result.array.roles)
    transmit, receive = (result.array.positions[roles == role] for role in ("tx", "rx"))
    virtual = (transmit[:, None] + receive).reshape(-1, 3)
    metrics = analyze(Array(virtual))
    level = analyze(Array(virtual * (1 + np.sin(np.radians(sector))))).peak_sidelobe_db
    width = metrics.hpbw_min_deg if metrics.shape == "line" else metrics.hpbw_max_deg
    assert width <= widest
    assert min(analyze(Array(side)).min_spacing_wl for side in (transmit, receive)) >= 0.5
    nested = result.figures["nested_sidelobe_db"]
    nested = "none" if nested is None else f"{nested:.2f}"
    return f"| {name} | seed {seed} | {nested} | {needed} | {aim} | {level:.2f} | {width:.4g}° |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--seconds", type=float, default=60)
    given = parser.parse_args()
    layout("mimo", tx=3, rx=4, iterations=4)
    print("| case | | nested | must reach | aim | reached | width |")
    for case in given.cases:
        for seed in given.seeds:
            print(reached(case, seed, given.seconds), flush=True)
