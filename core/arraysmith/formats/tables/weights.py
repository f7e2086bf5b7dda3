"""The complex weights that a table's columns give."""

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.tables.columns import ColumnsByRole, scaled
from arraysmith.formats.tables.headings import LINEAR, POWER_UNITS, WATTS
from arraysmith.formats.tables.numbers import complex_in

_HIGHEST_DBM = 3000  # Anything higher would overflow.


def read_weights(source: ColumnsByRole) -> tuple[np.ndarray, bool]:
    """A weight for each element, and whether the table gives their phases.

    Some programs export the same weights in several ways at once. Complex numbers then come first, real and imaginary
    parts second, and amplitudes and phases last. A table with none of these has weights of one.
    """
    index = source.find("complex")
    if index is not None:
        return source.numbers.read_with(index, complex_in).astype(complex), True

    real, imag = source.plain("real"), source.plain("imag")
    if real is not None:
        return real + 1j * (0.0 if imag is None else imag), True
    if imag is not None:
        raise InputError("has imaginary parts of weights but no real parts")

    amplitudes = _amplitudes(source)
    phases_deg = source.degrees("phase")
    if phases_deg is None:
        return amplitudes, False
    return amplitudes * np.exp(1j * np.radians(phases_deg)), True


def _amplitudes(source: ColumnsByRole) -> np.ndarray:
    """The amplitudes as linear field, or ones if the table has none."""
    index = source.find_in_any_unit("amplitude")
    if index is None:
        return np.ones(source.count)
    values, units = source.read(index, source.options.amplitude_unit, "--amplitude-unit")
    is_ambiguous = (values < 0) & (units == "")
    if is_ambiguous.any():
        message = "a negative amplitude may be in dB or linear: give --amplitude-unit (dB or linear)"
        raise source.numbers.error(int(is_ambiguous.argmax()), index, message)
    is_infinite = np.isinf(values) & (units != "dB")
    if is_infinite.any():
        raise source.numbers.error(int(is_infinite.argmax()), index, "only a level in dB can be minus infinity")
    if np.isin(units, POWER_UNITS).any():
        return _roots_of_powers(source, index, values, units)
    return np.where(units == "dB", 10 ** (values / 20), scaled(values, units, LINEAR | {"": 1.0}))


def _roots_of_powers(source: ColumnsByRole, index: int, values: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The amplitudes of a column of powers, in square roots of watts."""
    is_no_power = ~np.isin(units, POWER_UNITS) & (values != 0)
    if is_no_power.any():
        raise source.numbers.error(int(is_no_power.argmax()), index, "is no power, though others in its column are")
    watts = np.where(units == "dBm", 1e-3 * 10 ** (np.minimum(values, _HIGHEST_DBM) / 10), scaled(values, units, WATTS))
    if (watts < 0).any():
        raise source.numbers.error(int(watts.argmin()), index, "a power cannot be negative")
    source.notes.append("The amplitudes are given as powers, so their square roots are the weights.")
    return np.sqrt(watts)
