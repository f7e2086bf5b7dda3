"""The field engine and the analysis, beside their peers.

python tests/benchmarks/engine.py          (pip install phased-array-modeling to include it; it needs 11 GB)
"""

import importlib.util
import subprocess
import sys
import time

import finufft
import numpy as np

import arraysmith
from arraysmith.design.assembly import design_of
from arraysmith.design.document import Analysed
from arraysmith.model.method import Result
from arraysmith.plots.surface import COARSE_DEG, model_of

THETA, PHI = np.linspace(0, 180, 361), np.arange(720) / 2
RANDOM = np.random.default_rng(0)


def best_ms(*contenders, runs=7):
    """The best warm time of each. They take turns, with a rest so that one's idle threads cannot slow the next."""
    times = np.zeros((runs + 1, len(contenders)))
    for run, index in np.ndindex(times.shape):
        time.sleep(0.03)
        began = time.perf_counter()
        contenders[index]()
        times[run, index] = time.perf_counter() - began
    return 1e3 * times[1:].min(axis=0)


def ball(count, flat=False):
    points = RANDOM.normal(size=(count, 2 if flat else 3))
    points *= 12.5 * RANDOM.random((count, 1)) ** (1 / points.shape[1]) / np.linalg.norm(points, axis=1, keepdims=True)
    return arraysmith.Array(np.pad(points, ((0, 0), (0, int(flat))))).steered(90, 180)


def by_finufft(array, theta=None, phi=None):
    if theta is None:
        theta, phi = (axis.ravel() for axis in np.meshgrid(THETA, PHI, indexing="ij"))
    t, p = np.radians(theta), np.radians(phi)
    axes = 3 if np.ptp(array.positions[:, 2]) else 2
    # The peer gets its direction cosines ready-made, and its two-dimensional transform for flat arrays.
    targets = [np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)][:axes]
    sources, weights = [2 * np.pi * array.positions[:, axis] for axis in range(axes)], np.array(array.weights)
    transform = finufft.nufft3d3 if axes == 3 else finufft.nufft2d3
    return lambda: transform(*sources, weights, *targets, eps=1e-5)


def in_t(label, work, runs=21):
    """T is FINUFFT's time for the pattern of 1,024 elements in the ball."""
    ours, peer = best_ms(work, by_finufft(ball(1024)), runs=runs)
    share = f"T/{peer / ours:.1f}" if ours < peer / 10 else f"{ours / peer:.2f} T"
    print(f"| {label} | {ours:.1f} ms | {share} |", end="", flush=True)


def against_finufft(label, array, scattered=0):
    theta, phi = np.degrees(np.arccos(RANDOM.uniform(-1, 1, scattered))), RANDOM.uniform(0, 360, scattered)
    ours, peer = best_ms(
        lambda: arraysmith.pattern_at(array, theta, phi) if scattered else arraysmith.pattern_grid(array, THETA, PHI),
        by_finufft(array, theta, phi) if scattered else by_finufft(array),
    )
    print(f"| {label} | {len(array):,} | {ours:.1f} ms | {peer:.1f} ms | {ours / peer:.2f} |", flush=True)


def in_own_process(call):
    """For its peak memory."""
    code = f"import runpy, resource; runpy.run_path({__file__!r})[{call[0]!r}](*{call[1:]!r})"
    code += "; print(f' {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB |')"
    subprocess.run([sys.executable, "-c", code], check=True)


def thinned_analysis(side, count):
    cells = np.divmod(RANDOM.permutation(side * side)[:count], side)
    array = arraysmith.Array(np.c_[(*cells, np.zeros(count))] / 2).steered(0, 0)
    in_t(f"analyze, {count:,} elements of {side} × {side}", lambda: arraysmith.analyze(array), runs=5)


def our_grid():
    array = ball(1024)
    in_t("pattern_grid, 1,024 elements", lambda: arraysmith.pattern_grid(array, THETA, PHI))


def full_matrix_grid():
    import phased_array

    array, began = ball(1024), time.perf_counter()
    x, y, z = array.positions.T
    phased_array.array_factor_vectorized(
        *np.meshgrid(np.radians(THETA), np.radians(PHI), indexing="ij"), x, y, array.weights, 2 * np.pi, z
    )
    print(f"| phased-array-modeling, the same | {time.perf_counter() - began:.1f} s | |", end="")


def main():
    print("| directions, layout | elements | Arraysmith | FINUFFT | ratio |\n|---|---|---|---|---|")
    for count in (16, 128, 1024, 5000, 20_480, 200_000):
        against_finufft("361 × 720, ball", ball(count))
    for label, flat, scattered, counts in (
        ("361 × 720, disc", True, 0, (16, 1024, 20_480, 200_000)),
        ("259,920 scattered, ball", False, 259_920, (16, 1024, 20_480, 200_000)),
        ("259,920 scattered, disc", True, 259_920, (16, 1024, 20_480, 200_000)),
        ("10,000 scattered, ball", False, 10_000, (1024, 20_480, 200_000)),
    ):
        for count in counts:
            against_finufft(label, ball(count, flat), scattered)
    print("\n| work | time | in T | peak memory, with FINUFFT's |\n|---|---|---|---|")
    nest, large = (arraysmith.layout("sphere", preset=name).array for name in ("paper", "1024-elements"))
    steered = large.steered(50, 20)
    for label, work in {
        "analyze, 128 elements in the ball": lambda: arraysmith.analyze(nest),
        "analyze, 1,024 elements in the ball, steered": lambda: arraysmith.analyze(steered),
        "steer, analyze and mesh, 1,024 elements": lambda: model_of(
            Analysed.of(design_of("", Result(large.steered(50, 20)))), COARSE_DEG
        ),
    }.items():
        in_t(label, work)
        print(" |")
    in_own_process(("our_grid",))
    if importlib.util.find_spec("phased_array"):
        in_own_process(("full_matrix_grid",))
    in_own_process(("thinned_analysis", 256, 28_928))
    in_own_process(("thinned_analysis", 810, 289_280))


if __name__ == "__main__":
    main()
