"""The kernels of the thinning search, which swap a used orbit of nodes for an unused one.

Fields are in units of the threshold, as two rows (real, imaginary) with a column for each sample. So the cost is
Σ max(|F|² − 1, 0)². An orbit's wave is what it adds to the field. The beam's field is that on the contour where it must
have fallen to half power, and its overshoot is how far it stays above that.

With n orbits there are about n²/4 swaps, too many to cost in full. So each move narrows its choice three times:

1. It costs each orbit's flip alone, on the sparse screening samples.
2. It pairs the best removals with the best additions, on the same samples.
3. It costs a shortlist of those pairs on all samples.
"""

import math

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.trig import cos_sin_32
from arraysmith.methods.search.randomness import below, uniform

_BLOCK = 64  # Samples that are summed as vectors, between two chances to give up.
_SHORTLIST = 4  # More would correct more of the screening's errors, and slow each move. It was set by trial.
_RECORD_MARGIN = 0.999  # A record must lower the peak power by more than rounding could.
_ADDITIONS, _REMOVALS = 0, 1  # The rows of the lists of best flips. Each is the state of the orbits that it lists.
_ONE, _ZERO = np.float32(1), np.float32(0)


@kernel
def _add_orbit(
    points: np.ndarray, size: int, uv: np.ndarray, weight: np.float32, real: np.ndarray, imag: np.ndarray
) -> None:
    """Adds the field of the first `size` of `points`, at the 2 × M samples `uv`, to `real` and `imag`."""
    for member in range(size):
        x, y = points[member, 0], points[member, 1]
        for m in range(uv.shape[1]):
            cos, sin = cos_sin_32(x * uv[0, m] + y * uv[1, m])
            real[m] += weight * cos
            imag[m] += weight * sin


@kernel
def orbit_waves(members: np.ndarray, sizes: np.ndarray, uv: np.ndarray, weight: np.float32) -> np.ndarray:
    """Each orbit's wave at the 2 × M samples `uv`, as [orbit, real or imaginary, sample], padded to whole blocks.

    `members` are the positions [orbit, node, x or y], of which each orbit has the first `sizes`.
    """
    waves = np.zeros((len(members), 2, (uv.shape[1] + _BLOCK - 1) // _BLOCK * _BLOCK), np.float32)
    for orbit in range(len(members)):
        _add_orbit(members[orbit], sizes[orbit], uv, weight, waves[orbit, 0], waves[orbit, 1])
    return waves


@inlined
def _cost_with(field: np.ndarray, waves: np.ndarray, orbit: int, sign: np.float32, ceiling: float) -> float:
    """The cost of `field` plus `sign` times an orbit's wave. It gives up once the sum passes `ceiling`."""
    total = 0.0
    for block in range(waves.shape[2] // _BLOCK):
        part = _ZERO
        # An unsigned index needs no test for a negative value, so the loop vectorises.
        for m in range(np.uint64(block * _BLOCK), np.uint64(block * _BLOCK + _BLOCK)):
            real, imag = field[0, m] + sign * waves[orbit, 0, m], field[1, m] + sign * waves[orbit, 1, m]
            excess = max(real * real + imag * imag - _ONE, _ZERO)
            part += excess * excess
        total += float(part)
        if total > ceiling:
            break
    return total


@kernel
def _cost_and_peak(field: np.ndarray) -> tuple[float, float]:
    """The cost of a field, and its highest power."""
    cost = 0.0
    for m in range(field.shape[1]):
        excess = max(field[0, m] ** 2 + field[1, m] ** 2 - _ONE, _ZERO)
        cost += excess * excess
    peak = _ZERO
    for m in range(field.shape[1]):
        peak = max(peak, field[0, m] ** 2 + field[1, m] ** 2)
    return cost, float(peak)


@inlined
def _overshoot(beam: tuple[np.ndarray, np.ndarray], old: int, new: int, half_power: float) -> float:
    """The beam's overshoot after orbit `old` is swapped for `new`, or 0 if it is narrow enough."""
    field, waves = beam
    highest = _ZERO
    for m in range(field.shape[1]):
        real = field[0, m] - waves[old, 0, m] + waves[new, 0, m]
        imag = field[1, m] - waves[old, 1, m] + waves[new, 1, m]
        highest = max(highest, real * real + imag * imag)
    return max(math.sqrt(highest) - half_power, 0.0)


@kernel
def _insert(costs: np.ndarray, items: np.ndarray, cost: float, item: int) -> None:
    """Puts an item into a short list that is sorted by rising cost, if it beats the last, which then drops out."""
    place = len(costs) - 1
    if cost < costs[place]:
        while place and costs[place - 1] > cost:
            costs[place], items[place] = costs[place - 1], items[place - 1]
            place -= 1
        costs[place], items[place] = cost, item


@kernel
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    """Copies the first `count` samples of a field."""
    for m in range(count):
        target[0, m], target[1, m] = source[0, m], source[1, m]


@kernel
def tabu_moves(
    orbits: tuple[np.ndarray, np.ndarray, np.ndarray],
    pattern: tuple[np.ndarray, np.ndarray, np.ndarray, int],
    beam: tuple[np.ndarray, np.ndarray],
    levels: tuple[float, float, float, float],
    effort: tuple[int, int, int],
    state: np.ndarray,
) -> tuple[int, float]:
    """Makes the best swap that does not undo a recent one, again and again, even where that raises the cost.

    - `orbits`: their positions and sizes, as for `orbit_waves`, and which are on. Those flags are changed in place, and
      end at the best choice that beat the record, if one did.
    - `pattern`: the 2 × M samples, the field at them, the orbits' waves at the screening samples, which are the first,
      and the count of those.
    - `beam`: the beam's field, and the orbits' waves on its contour.
    - `levels`: one element's weight, the field at half power, the record's peak power, and the penalty's strictness.
    - `effort`: the count of moves, the flips of each kind to pair, and the range of the tabu tenure.

    It returns the count of pairs tried, and the lowest peak power of a choice whose beam was narrow enough.
    """
    members, sizes, on = orbits
    uv, field, waves, screened = pattern
    beam_field, beam_waves = beam
    weight, half_power, record, strictness = levels
    moves, paired, tenure = effort
    count, total = len(on), uv.shape[1]
    screen, screen_without = np.zeros((2, waves.shape[2]), np.float32), np.zeros((2, waves.shape[2]), np.float32)
    trial_field, chosen_field = np.empty((2, total), np.float32), np.empty((2, total), np.float32)
    flip_costs, flips = np.empty((2, paired)), np.empty((2, paired), np.int64)
    pair_costs, pairs = np.empty(_SHORTLIST), np.empty(_SHORTLIST, np.int64)  # A pair is old·count + new.
    tabu_until = np.zeros(count, np.int64)
    record_on = np.empty(0, np.bool_)  # It stays empty unless the record is beaten.
    screened_share = max(screened, 1) / total
    tried, lowest_peak = 0, np.inf
    cost, _ = _cost_and_peak(field)
    for move in range(moves):
        # The penalty for each unit of overshoot grows as √cost, as does the change in cost from one swap.
        penalty = strictness * 4 * math.sqrt((cost + weight**2) / screened_share)
        size = sizes[below(state, count)]  # Only orbits of one size are swapped, which keeps the count of elements.
        # A single flip has no overshoot of its own. It pays a random part of the penalty on its mean widening instead.
        widening_price = uniform(state) ** 2 * penalty * screened_share / beam_field.shape[1]

        # 1. The best single flips.
        _copy(field, screen, screened)
        flip_costs[:] = np.inf
        for orbit in range(count):
            if sizes[orbit] == size and tabu_until[orbit] <= move:
                kind = int(on[orbit])
                sign = _ONE - np.float32(2 * kind)  # +1 for an addition and −1 for a removal, without a branch.
                widening = 0.0
                for m in range(beam_field.shape[1]):
                    widening += sign * widening_price * beam_waves[orbit, 0, m]
                flipped = _cost_with(screen, waves, orbit, sign, flip_costs[kind, -1] - widening)
                _insert(flip_costs[kind], flips[kind], flipped + widening, orbit)

        # 2. The best pairs of them.
        pair_costs[:] = np.inf
        for i in range(paired):
            if flip_costs[_REMOVALS, i] == np.inf:
                break
            old = flips[_REMOVALS, i]
            for m in range(screened):
                screen_without[0, m], screen_without[1, m] = (
                    screen[0, m] - waves[old, 0, m],
                    screen[1, m] - waves[old, 1, m],
                )
            for j in range(paired):
                if flip_costs[_ADDITIONS, j] == np.inf:
                    break
                tried += 1
                new = flips[_ADDITIONS, j]
                swapped = _cost_with(screen_without, waves, new, _ONE, pair_costs[-1])
                if swapped < pair_costs[-1]:
                    swapped += screened_share * penalty * _overshoot(beam, old, new, half_power)
                    _insert(pair_costs, pairs, swapped, old * count + new)

        # 3. The best of the shortlist, on all samples.
        chosen, chosen_total = -1, np.inf
        peak = overshoot = 0.0
        for index in range(_SHORTLIST):
            if pair_costs[index] < np.inf:
                old, new = divmod(pairs[index], count)
                _copy(field, trial_field, total)
                _add_orbit(members[old], size, uv, np.float32(-weight), trial_field[0], trial_field[1])
                _add_orbit(members[new], size, uv, np.float32(weight), trial_field[0], trial_field[1])
                trial_cost, trial_peak = _cost_and_peak(trial_field)
                trial_overshoot = _overshoot(beam, old, new, half_power)
                trial_total = trial_cost + penalty * trial_overshoot
                if trial_total < chosen_total:
                    chosen, chosen_total = pairs[index], trial_total
                    cost, peak, overshoot = trial_cost, trial_peak, trial_overshoot
                    trial_field, chosen_field = chosen_field, trial_field
        if chosen < 0:
            continue

        # Make that swap, and bar both of its orbits for the next few moves.
        old, new = divmod(chosen, count)
        _copy(chosen_field, field, total)
        for m in range(beam_field.shape[1]):
            for part in range(2):
                beam_field[part, m] += beam_waves[new, part, m] - beam_waves[old, part, m]
        on[old], on[new] = False, True
        tabu_until[old] = move + 2 + below(state, tenure)
        tabu_until[new] = move + 2 + below(state, tenure)
        if overshoot == 0 and peak < lowest_peak:
            lowest_peak = peak
            if peak < _RECORD_MARGIN * record:
                record_on = on.copy()
        if cost == 0:  # Every sample is under the threshold, so nothing is left to guide a move.
            break
    for orbit in range(len(record_on)):
        on[orbit] = record_on[orbit]
    return tried, lowest_peak
