"""The rings of very many elements in a volume, from a lattice of sources that stands in for them.

Each element is spread over its nearest nodes by a window, whose spectrum is divided out again. A lattice's field
separates: it is summed along z for each ring, then along y and x for each azimuth. Mirrored nodes share their sines.
"""

import math
from typing import Any

import numpy as np

from arraysmith.base.compute import in_chunks, inlined, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store, totals
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern import kaiser
from arraysmith.pattern.kaiser import STEPS, WIDTH, between
from arraysmith.pattern.rings import TILE, blank_sums, ring_shape, series_of
from arraysmith.pattern.sources import Sources

_PITCH = 0.25  # Wavelengths.
_MOST_NODES = 1.2e7
_MOST_CROWDED = 150  # Elements in a cube of one wavelength. With more, a node's sum would outgrow float32's precision.
_NS_PER_ELEMENT, _NS_PER_TERM = 100.0, 0.025


def _shape(sources: Sources) -> tuple[int, int, int]:
    """Nodes along x, y and z: even counts, about the centre."""
    x, y, z = (2 * math.ceil(extent / _PITCH + 0.01) + WIDTH for extent in sources.half_extent.tolist())
    return -(-x // LANES) * LANES, y, z


def cost_ns(sources: Sources) -> float:
    (x, y, z), (rings, half) = _shape(sources), ring_shape(sources)
    if x * y * max(z, rings) > _MOST_NODES:
        return math.inf
    return 1.5e6 + _NS_PER_ELEMENT * sources.count + x * y * (z + rings + _NS_PER_TERM * rings * (z + half))


def spread_rings(sources: Sources) -> np.ndarray | None:
    """As `summed_rings`, or None if the elements are too crowded."""
    (x, y, z), rings = _shape(sources), ring_shape(sources)[0]
    places, firsts, crowd = _in_order(sources.xyz, sources.weights, x, y, z)
    if crowd > _MOST_CROWDED:
        return None
    nodes = np.empty((z, y, 2, x), np.float32)
    in_chunks(_spread, z, _NS_PER_ELEMENT * sources.count + nodes.size, places, firsts, kaiser.tables()[0], nodes)

    (halves, sums), cost = blank_sums(sources), _NS_PER_TERM * x * y * z * rings
    theta = (np.arange(len(halves) * TILE) + 0.5) * (np.pi / rings)
    planes = np.empty((len(theta), 2, y, 2, x), np.float32)
    in_chunks(_sum_mirrored, nodes[0].size // LANES, cost, nodes.reshape(z, -1), _waves(np.cos(theta), z), planes)
    in_chunks(_sum_planes, rings // 2, cost, planes, np.sin(theta), halves, sums)

    theta, phi = theta.reshape(-1, 1, TILE), np.pi * np.arange(sums.shape[1])[:, None] / halves[:, None, None]
    cosines = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    sums /= math.prod(kaiser.spectrum(_PITCH * each) for each in cosines)[..., None]  # type: ignore[index]
    return series_of(sources, halves, sums)


@kernel
def _in_order(xyz: np.ndarray, weights: np.ndarray, x: int, y: int, z: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Rows of place and weight by rising z, where each plane's begin, and the count in the fullest cube.

    A place is in cells, from three cells beyond the first node: its whole part is the first node that it reaches.
    """
    firsts, cubes = np.zeros(z + 2, np.int64), np.zeros((z // 4 + 1, y // 4 + 1, x // 4 + 1), np.int64)
    places, crowd = np.empty((len(weights), 5)), 0
    x0, y0, z0 = (x + 1 - WIDTH) / 2, (y + 1 - WIDTH) / 2, (z + 1 - WIDTH) / 2
    for n in range(len(weights)):
        firsts[int(xyz[2, n] / _PITCH + z0) + 2] += 1
    for plane in range(z + 1):
        firsts[plane + 1] += firsts[plane]
    for n in range(len(weights)):
        a, b, c = xyz[0, n] / _PITCH + x0, xyz[1, n] / _PITCH + y0, xyz[2, n] / _PITCH + z0
        at, cube = firsts[int(c) + 1], (int(c) // 4, int(b) // 4, int(a) // 4)
        places[at, 0], places[at, 1], places[at, 2] = a, b, c
        places[at, 3], places[at, 4] = weights[n].real, weights[n].imag
        firsts[int(c) + 1] += 1
        cubes[cube] += 1
        crowd = max(crowd, cubes[cube])
    return places, firsts, crowd


@inlined
def _taps(window: np.ndarray, place: float) -> tuple[int, Any]:
    step = int(place * STEPS)
    return step // STEPS, between(window, step % STEPS * WIDTH, WIDTH, spread(place * STEPS - step))


@kernel
def _spread(
    places: np.ndarray, firsts: np.ndarray, window: np.ndarray, nodes: np.ndarray, start: int, stop: int
) -> None:
    """Into these planes only, so that no two threads write to one node."""
    height, width, taps = nodes.shape[1], nodes.shape[3], np.empty(2 * WIDTH, np.float32)
    for at in range(start * height * 2 * width, stop * height * 2 * width, LANES):
        store(nodes, at, spread(0.0))
    for n in range(firsts[max(start + 1 - WIDTH, 0)], firsts[stop]):
        (i, along_x), (j, along_y) = _taps(window, places[n, 0]), _taps(window, places[n, 1])
        k, along_z = _taps(window, places[n, 2])
        store(taps, 0, along_y)
        store(taps, WIDTH, along_z)
        real, imag = along_x * spread(places[n, 3]), along_x * spread(places[n, 4])
        for plane in range(max(k, start), min(k + WIDTH, stop)):
            share, at = load_spread(taps, WIDTH + plane - k), (plane * height + j) * 2 * width + i
            a, b = real * share, imag * share
            for row in range(WIDTH):
                store(nodes, at, load(nodes, at) + a * load_spread(taps, row))
                store(nodes, at + width, load(nodes, at + width) + b * load_spread(taps, row))
                at += 2 * width


@kernel
def _waves(cosines: np.ndarray, count: int) -> np.ndarray:
    """[direction, cosine or sine, node] for the upper half of `count` nodes."""
    waves = np.empty((len(cosines), 2, count // 2), np.float32)
    for m in range(len(cosines)):
        cos, sin, step = waves[m, 0], waves[m, 1], cosines[m] * _PITCH
        for n in range(len(cos)):
            cos[n], sin[n] = cos_sin_32((n + 0.5) * step)
    return waves


@inlined
def _is_empty(row: np.ndarray, column: int) -> bool:
    filled = False
    for lane in range(LANES):
        filled |= row[column + lane] != 0
    return not filled


@kernel
def _sum_mirrored(rows: np.ndarray, waves: np.ndarray, sums: np.ndarray, start: int, stop: int) -> None:
    """sums[direction, cosine or sine, column] over all rows, for these strips of columns; directions come in fours."""
    half, width = len(rows) // 2, rows.shape[1]
    folded = np.empty((half, 2, LANES), np.float32)
    for column in range(start * LANES, stop * LANES, LANES):
        used = half
        while used and _is_empty(rows[half + used - 1], column) and _is_empty(rows[half - used], column):
            used -= 1  # A ball leaves half of its box empty.
        for n in range(used):
            upper, lower = load(rows, (half + n) * width + column), load(rows, (half - 1 - n) * width + column)
            store(folded, 2 * n * LANES, upper + lower)
            store(folded, (2 * n + 1) * LANES, upper - lower)
        for first in range(0, 2 * len(waves), 8):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = spread(0.0)
            for n in range(used):
                even, odd, at = load(folded, 2 * n * LANES), load(folded, (2 * n + 1) * LANES), first * half + n
                s0, s1 = s0 + even * load_spread(waves, at), s1 + odd * load_spread(waves, at + half)
                s2, s3 = s2 + even * load_spread(waves, at + 2 * half), s3 + odd * load_spread(waves, at + 3 * half)
                s4, s5 = s4 + even * load_spread(waves, at + 4 * half), s5 + odd * load_spread(waves, at + 5 * half)
                s6, s7 = s6 + even * load_spread(waves, at + 6 * half), s7 + odd * load_spread(waves, at + 7 * half)
            found = (s0, s1, s2, s3, s4, s5, s6, s7)
            for i in range(8):
                store(sums, (first + i) * width + column, found[i])


@kernel
def _sum_planes(
    planes: np.ndarray, sines: np.ndarray, halves: np.ndarray, sums: np.ndarray, start: int, stop: int
) -> None:
    """A quarter of each ring is enough, because φ → π − φ only changes the sign of the sines in x."""
    height, width = planes.shape[2], planes.shape[4]
    along_x, parts = np.empty((2, width), np.float32), np.empty(LANES, np.float32)
    for ring in range(start, stop):
        half = halves[ring // TILE]
        u, v = np.empty((half // 8 + 1) * 4), np.empty((half // 8 + 1) * 4)
        for m in range(len(u)):
            u[m], v[m] = sines[ring] * math.cos(math.pi * m / half), sines[ring] * math.sin(math.pi * m / half)
        waves, lines = _waves(v, height), np.empty((2, len(v), 2, 2 * width), np.float32)
        for in_z in range(2):
            _sum_mirrored(planes[ring, in_z].reshape(height, -1), waves, lines[in_z], np.int64(0), width // 4)
        for m in range(half // 2 + 1):
            cos, sin, step = along_x[0], along_x[1], u[m] * _PITCH
            for n in range(width):
                cos[n], sin[n] = cos_sin_32((n + 0.5 - width / 2) * step)
            for in_z in range(2):
                at = (in_z * len(v) + m) * 4 * width
                s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = spread(0.0)
                for n in range(0, width, LANES):
                    c, s = load(along_x, n), load(along_x, width + n)
                    a, b = load(lines, at + n), load(lines, at + width + n)  # With the cosines in y.
                    p, q = load(lines, at + 2 * width + n), load(lines, at + 3 * width + n)
                    s0, s1, s2, s3 = s0 + c * a, s1 + c * b, s2 + s * p, s3 + s * q
                    s4, s5, s6, s7 = s4 + c * p, s5 + c * q, s6 + s * a, s7 + s * b
                store(parts, 0, totals((s0, s1, s2, s3, s4, s5, s6, s7)))
                for mirror in range(2 if m else 1):
                    found, sign = sums[ring // TILE, half - m if mirror else m, ring % TILE], 1 - 2 * mirror
                    for part in range(2):
                        found[6 * in_z + part] = parts[part] - sign * parts[2 + part]
                        found[4 - 2 * in_z + part] = parts[4 + part] + sign * parts[6 + part]
