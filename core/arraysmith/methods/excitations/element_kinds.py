"""All that the excitations need to know about the kind of element.

The methods work on `Radiator.rows` and the power matrix Γ, which have one form for scalar, polarised, turned and
coupled elements. What still depends on the kind is decided here, so that no method has to ask: which requests make
sense, the units and the cost of the rows, and the wording of warnings.
"""

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.model.array import Array
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

# A quarter of `operators.MOST_DENSE`, which leaves room for the samples that a search adds.
_MOST_FIRST_TERMS = 2e7


def require_coupling(array: Array) -> None:
    """Refuses elements that have no ports, and so no realised gain."""
    if not array.is_coupled:
        raise InputError(
            "realised gain needs coupled elements: wire dipoles, or a solver's patterns. Use max-directivity"
        )


def require_polarization(array: Array, field: str) -> None:
    """Refuses the parameter `field` for elements whose pattern is a scalar."""
    if not array.is_polarised:
        raise InputError("needs elements that have a polarisation", field)


def _is_steered_for_polarization(array: Array) -> bool:
    return array.beam.polarization != "auto" and array.is_polarised


def wanted_polarization(array: Array, requested: Polarization) -> Polarization:
    """The polarisation to synthesise. Total leaves it open, unless the array is steered for a named one."""
    if requested == "total" and _is_steered_for_polarization(array):
        return "co"
    return requested


def weights_must_hold_polarization(array: Array, radiator: Radiator) -> bool:
    """Whether the beam has a named polarisation that weights could spoil, as they can only where elements differ."""
    return _is_steered_for_polarization(array) and not radiator.alike


def in_element_units(array: Array, rows: np.ndarray, strongest: float) -> np.ndarray:
    """The rows, scaled so that an element's field is of the order of 1.

    Element patterns already are. The fields of coupled ports are in volts, and are divided by the `strongest` of them.
    """
    return rows / strongest if array.is_coupled else rows


def affordable_samples_per_element(radiator: Radiator, wanted: float) -> float:
    """`wanted`, or fewer where the elements differ, so that their field needs a matrix of samples by elements."""
    if radiator.alike:
        return wanted
    return min(wanted, _MOST_FIRST_TERMS / len(radiator.array) ** 2)


def without_idle_ports(array: Array) -> Array:
    """The array without port data that play no part in its field, and that would tie it to their frequencies."""
    return array if array.is_coupled else array.replace(ports=None)


def coupling_left_out_of_scattering(array: Array) -> str:
    """The words for the part of the coupling that the antenna-mode cross-section does not model."""
    return "waves that pass from port to port more than once" if array.is_coupled else "mutual coupling"


def how_elements_spoil_a_taper(array: Array) -> str | None:
    """A clause that says how these elements can raise a taper's sidelobes, or None for isotropic ones."""
    if array.is_coupled:
        return "Coupling and the ports' own patterns disturb the taper"
    if not array.element.is_isotropic:
        return "The element pattern weakens the beam more than the sidelobes"
    return None
