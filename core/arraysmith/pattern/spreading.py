"""The rings of very many elements in a volume, from a lattice of sources that stands in for them.

Each element is spread over its 8 × 8 × 8 nearest nodes by a Kaiser-Bessel window, as in a non-uniform FFT. With the
nodes' weights b, their pitch h and the window's spectrum Φ, the field is

    F(u, v, w) = Σₓ exp(j2π xu) Σ_y exp(j2π yv) Σ_z exp(j2π zw) b(x, y, z) / (Φ(hu) Φ(hv) Φ(hw)).

A ring has one w, so the sum along z is made once for each ring, and those along y and x for each azimuth. Mirrored
nodes share their sines. Only the spreading depends on the number of elements.
"""

import math
from typing import Any

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.simd import LANES, load, load_spread, spread, store, totals
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern import kaiser
from arraysmith.pattern.kaiser import STEPS, WIDTH, between
from arraysmith.pattern.rings import TILE, blank_sums, ring_shape, series_of
from arraysmith.pattern.sources import Sources

_PITCH = 0.25  # In wavelengths: half of what direction cosines up to ±1 need, as the window requires.
_MOST_NODES = 1.2e7  # They take about 100 MB.
_MOST_CROWDED = 150  # Elements in a cube of one wavelength. With more, a node's sum would outgrow float32's precision.
_SETUP_NS = 1.5e6
_NS_PER_ELEMENT = 100.0
_NS_PER_TERM = 0.025  # For one node in one sum. Storing a node counts as 1 ns.


def _shape(sources: Sources) -> tuple[int, int, int]:
    """The numbers of nodes along x, y and z. They are even, and that along x fills whole SIMD vectors."""
    # The hundredth of a cell keeps the window of an outermost element inside the lattice, in spite of rounding.
    nx, ny, nz = (2 * math.ceil(extent / _PITCH + 0.01) + WIDTH for extent in sources.half_extent.tolist())
    return LANES * math.ceil(nx / LANES), ny, nz


def cost_ns(sources: Sources) -> float:
    """The estimated time of `spread_rings`, which is infinite if the lattice is too large."""
    nx, ny, nz = _shape(sources)
    rings, half = ring_shape(sources)
    if nx * ny * max(nz, rings) > _MOST_NODES:
        return math.inf
    ns_per_column = nz + rings + _NS_PER_TERM * rings * (nz + half)
    return _SETUP_NS + _NS_PER_ELEMENT * sources.count + nx * ny * ns_per_column


def spread_rings(sources: Sources) -> np.ndarray | None:
    """The series [order, ring] of the centred field, or None if the elements are too crowded for float32."""
    nx, ny, nz = _shape(sources)
    places, plane_starts, most_in_a_cube = _sorted_by_plane(sources.xyz, sources.weights, nx, ny, nz)
    if most_in_a_cube > _MOST_CROWDED:
        return None
    nodes = np.empty((nz, ny, 2, nx), np.float32)  # [z, y, real or imaginary, x]
    spreading_ns = _NS_PER_ELEMENT * sources.count + nodes.size
    in_chunks(_spread, nz, spreading_ns, places, plane_starts, kaiser.tables()[0], nodes)

    rings = ring_shape(sources)[0]
    halves, sums = blank_sums(sources)
    theta = (np.arange(len(halves) * TILE) + 0.5) * (np.pi / rings)
    summing_ns = _NS_PER_TERM * nx * ny * nz * rings
    planes = np.empty((len(theta), 2, ny, 2, nx), np.float32)  # [ring, cosine or sine in z, y, real or imaginary, x]
    waves_in_z = _waves(np.cos(theta), nz)
    in_chunks(_sum_mirrored, nodes[0].size // LANES, summing_ns, nodes.reshape(nz, -1), waves_in_z, planes)
    in_chunks(_sum_planes, rings // 2, summing_ns, planes, np.sin(theta), halves, sums)

    sums /= _window_spectrum(theta, halves, sums.shape[1])[..., None]
    return series_of(sources, halves, sums)


def _window_spectrum(theta: np.ndarray, halves: np.ndarray, azimuths: int) -> np.ndarray:
    """The factor Φ(hu) Φ(hv) Φ(hw) that spreading has put on each sample, as [tile, φ, ring]."""
    theta = theta.reshape(-1, 1, TILE)
    phi = np.pi * np.arange(azimuths)[:, None] / halves[:, None, None]
    u, v, w = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    return kaiser.spectrum(_PITCH * u) * kaiser.spectrum(_PITCH * v) * kaiser.spectrum(_PITCH * w)


@kernel
def _sorted_by_plane(
    xyz: np.ndarray, weights: np.ndarray, nx: int, ny: int, nz: int
) -> tuple[np.ndarray, np.ndarray, int]:
    """Sorts the elements by the first plane of nodes that they reach, with a counting sort.

    It returns a row for each (its place in x, y and z, and its weight's real and imaginary parts), the row at which
    each plane's elements begin, and the number of elements in the fullest cube of one wavelength, which is four cells.

    A place is in cells, from three cells beyond the first node: its whole part is the first node that it reaches.
    """
    # Counts go two entries up, so that the running sums lie one up, and placing the elements moves each into its own.
    plane_starts = np.zeros(nz + 2, np.int64)
    cubes = np.zeros((nz // 4 + 1, ny // 4 + 1, nx // 4 + 1), np.int64)
    places = np.empty((len(weights), 5))
    most_in_a_cube = 0
    x0, y0, z0 = (nx + 1 - WIDTH) / 2, (ny + 1 - WIDTH) / 2, (nz + 1 - WIDTH) / 2
    for n in range(len(weights)):
        plane_starts[int(xyz[2, n] / _PITCH + z0) + 2] += 1
    for plane in range(nz + 1):
        plane_starts[plane + 1] += plane_starts[plane]
    for n in range(len(weights)):
        x, y, z = xyz[0, n] / _PITCH + x0, xyz[1, n] / _PITCH + y0, xyz[2, n] / _PITCH + z0
        at = plane_starts[int(z) + 1]
        cube = (int(z) // 4, int(y) // 4, int(x) // 4)
        places[at, 0], places[at, 1], places[at, 2] = x, y, z
        places[at, 3], places[at, 4] = weights[n].real, weights[n].imag
        plane_starts[int(z) + 1] += 1
        cubes[cube] += 1
        most_in_a_cube = max(most_in_a_cube, cubes[cube])
    return places, plane_starts, most_in_a_cube


@inlined
def _taps(window: np.ndarray, place: float) -> tuple[int, Any]:
    """The first node that a place reaches along one axis, and the window's values on the eight from there on."""
    step = int(place * STEPS)
    return step // STEPS, between(window, step % STEPS * WIDTH, WIDTH, spread(place * STEPS - step))


@kernel
def _spread(
    places: np.ndarray, plane_starts: np.ndarray, window: np.ndarray, nodes: np.ndarray, start: int, stop: int
) -> None:
    """Fills the planes of `nodes` from `start` to `stop` with the windowed weights of the elements that reach them.

    Elements that reach other planes too are visited again for those, so that no two threads write to one node.
    """
    height, width = nodes.shape[1], nodes.shape[3]
    taps = np.empty(2 * WIDTH, np.float32)  # Those along y, and then those along z.
    for at in range(start * height * 2 * width, stop * height * 2 * width, LANES):
        store(nodes, at, spread(0.0))
    for n in range(plane_starts[max(start + 1 - WIDTH, 0)], plane_starts[stop]):
        i, along_x = _taps(window, places[n, 0])
        j, along_y = _taps(window, places[n, 1])
        k, along_z = _taps(window, places[n, 2])
        store(taps, 0, along_y)
        store(taps, WIDTH, along_z)
        real, imag = along_x * spread(places[n, 3]), along_x * spread(places[n, 4])
        for plane in range(max(k, start), min(k + WIDTH, stop)):
            share = load_spread(taps, WIDTH + plane - k)
            at = (plane * height + j) * 2 * width + i
            plane_real, plane_imag = real * share, imag * share
            for row in range(WIDTH):
                store(nodes, at, load(nodes, at) + plane_real * load_spread(taps, row))
                store(nodes, at + width, load(nodes, at + width) + plane_imag * load_spread(taps, row))
                at += 2 * width


@kernel
def _waves(cosines: np.ndarray, count: int) -> np.ndarray:
    """The phasors of the upper half of `count` nodes on an axis, for these direction cosines along it.

    They are [direction, cosine or sine, node]. Those of the lower half are their conjugates.
    """
    waves = np.empty((len(cosines), 2, count // 2), np.float32)
    for m in range(len(cosines)):
        cos, sin, step = waves[m, 0], waves[m, 1], cosines[m] * _PITCH
        for n in range(len(cos)):
            cos[n], sin[n] = cos_sin_32((n + 0.5) * step)
    return waves


@inlined
def _is_empty(row: np.ndarray, column: int) -> bool:
    """Whether the eight values of a row from `column` on are all zero."""
    filled = False
    for lane in range(LANES):
        filled |= row[column + lane] != 0
    return not filled


@kernel
def _sum_mirrored(rows: np.ndarray, waves: np.ndarray, sums: np.ndarray, start: int, stop: int) -> None:
    """Sums `rows` [node, column] along the nodes, times the cosines and the sines of `waves`, which `_waves` gives.

    The result goes into `sums` [direction, cosine or sine, column], for these strips of eight columns. Mirrored nodes
    are folded first: their sum goes with the cosine, and their difference with the sine. The number of directions must
    be a multiple of four, whose eight sums stay in registers.
    """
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
                even, odd = load(folded, 2 * n * LANES), load(folded, (2 * n + 1) * LANES)
                at = first * half + n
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
    """Sums these rings' planes along y and then x, and fills in their `sums`, as `blank_sums` lays them out.

    `planes` are the nodes summed along z, and `sines` are the rings' sin θ. A quarter of each ring is enough, because
    φ → π − φ only changes the sign of the sines in x.
    """
    height, width = planes.shape[2], planes.shape[4]
    along_x, parts = np.empty((2, width), np.float32), np.empty(LANES, np.float32)
    for ring in range(start, stop):
        half = halves[ring // TILE]
        # The quarter has half/2 + 1 azimuths, which are rounded up to a multiple of four for `_sum_mirrored`.
        u, v = np.empty((half // 8 + 1) * 4), np.empty((half // 8 + 1) * 4)
        for m in range(len(u)):
            u[m], v[m] = sines[ring] * math.cos(math.pi * m / half), sines[ring] * math.sin(math.pi * m / half)
        waves = _waves(v, height)
        # The sums along y, as [cosine or sine in z, azimuth, cosine or sine in y, real and then imaginary parts along
        # x].
        lines = np.empty((2, len(v), 2, 2 * width), np.float32)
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
                    p, q = load(lines, at + 2 * width + n), load(lines, at + 3 * width + n)  # With the sines.
                    s0, s1, s2, s3 = s0 + c * a, s1 + c * b, s2 + s * p, s3 + s * q
                    s4, s5, s6, s7 = s4 + c * p, s5 + c * q, s6 + s * a, s7 + s * b
                store(parts, 0, totals((s0, s1, s2, s3, s4, s5, s6, s7)))
                # Re P = cos x·cos y − sin x·sin y is in parts 0 to 3, and Im P = cos x·sin y + sin x·cos y in 4 to 7.
                # φ = 0 has no mirror image under π.
                for mirror in range(2 if m else 1):
                    sample = sums[ring // TILE, half - m if mirror else m, ring % TILE]
                    sign = 1 - 2 * mirror
                    for part in range(2):
                        sample[6 * in_z + part] = parts[part] - sign * parts[2 + part]
                        sample[4 - 2 * in_z + part] = parts[4 + part] + sign * parts[6 + part]
