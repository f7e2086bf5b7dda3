"""MATLAB files: the properties of `phased.ConformalArray`, or plain matrices and vectors.

The positions are looked for first. The weights, normals and wavelength are then taken from the same scope: the struct
that holds the positions, or else the top of the file.
"""

import io
import re

import numpy as np

from arraysmith.base.directions import ZENITH, to_radians, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import METRES, Wave
from arraysmith.formats.earth import made_local
from arraysmith.formats.layouts.mat_file import variables_in
from arraysmith.formats.options import ReadOptions, from_metres, in_metres
from arraysmith.formats.tables.headings import (
    LENGTH_UNITS,
    UNIT_OF,
    WAVELENGTHS,
    checked_unit,
    column_from_heading,
    words_of,
)
from arraysmith.model.array import Array, checked_wavelength
from arraysmith.model.method import Result
from arraysmith.model.orientation import facing

# The names that weights go by, in order of preference.
_WEIGHTS = ("taper", "weights", "weight", "w", "wts", "excitation", "excitations", "amplitude", "amplitudes", "amp")
_OTHER_PROPERTIES = ("ElementNormal", "ElementRoll", "Wavelength")
Variables = dict[str, np.ndarray]


def write_matlab(result: Result) -> bytes:
    """The MATLAB file of an array. MATLAB's elements face +x unless told, so the normals are always written."""
    from scipy.io import savemat

    array = result.array
    theta, phi = np.degrees(to_radians(np.broadcast_to(facing(array), (len(array), 3))))
    variables = {
        "ElementPosition": in_metres(array).T,
        "ElementNormal": np.array([phi, 90 - theta]),  # Azimuth and elevation.
        "Taper": array.weights[None],
        "Wavelength": array.wavelength,
    }
    if array.roll_deg is not None:
        variables["ElementRoll"] = array.roll_deg[None]
    buffer = io.BytesIO()
    savemat(buffer, variables)
    return buffer.getvalue()


def read_matlab(data: bytes, options: ReadOptions) -> Result:
    """The array in a MATLAB file. If there are several, `options.variable` names the variable or its struct."""
    everything = variables_in(data)
    prefix, name = _split_name(_positions_variable(everything, options.variable))
    scope = _Scope(prefix, _by_scope(everything)[prefix])
    notes: list[str] = []
    points, position_names = scope.positions(name, notes)
    weights = scope.weights(len(points), notes)
    normals = scope.normals(len(points))
    scope.note_unused(position_names, notes)
    wave = scope.own_wave() or options.working()
    unit = _unit(name, options, notes)
    if unit == WAVELENGTHS:
        array = Array(points, weights, normals=normals, wavelength=wave.length)
    else:
        metres, site = made_local(points * METRES[unit], range(1, len(points) + 1), notes)
        array = from_metres(metres, wave, notes, weights=weights, normals=normals, site=site).array
    rolls = scope.rolls(len(points))
    if rolls is not None:
        array = array.replace(roll_deg=rolls)
    if weights is None or (np.isrealobj(weights) and (weights >= 0).all()):  # Amplitudes alone.
        array = array.steered(*ZENITH)
    return Result(array, warnings=notes)


class _Scope:
    """The variables of one struct, or of the top of the file, by their names without the `prefix`, such as "rx."."""

    def __init__(self, prefix: str, variables: Variables) -> None:
        self.prefix = prefix
        self.variables = variables
        self.weights_name = next((name for wanted in _WEIGHTS for name in variables if name.lower() == wanted), None)

    def positions(self, name: str, notes: list[str]) -> tuple[np.ndarray, list[str]]:
        """The points [element, axis] in a matrix, or in the vectors whose x has this name; and the names read."""
        names = next((names for names in _vector_sets(self.variables) if names[0] == name), [name])
        if len(names) > 1 and column_from_heading(name).role != "x":
            notes.append(f"{', '.join(names)} were taken for the positions.")
        return _points([self.variables[each] for each in names], self.prefix + name, notes), names

    def weights(self, count: int, notes: list[str]) -> np.ndarray | None:
        """The weights of `count` elements, if there are any."""
        name = self.weights_name
        if name is None:
            return None
        weights = self._for_each_element(name, self.variables[name].reshape(1, -1), count)[0]
        if np.iscomplexobj(weights) and name != "Taper":
            notes.append(
                f"{name} was applied as it stands, as a Taper is. The toolbox's Weights are the conjugates of that."
            )
        return weights

    def normals(self, count: int) -> np.ndarray | None:
        """The normals [element, axis], if ElementNormal gives their azimuths and elevations in degrees."""
        angles = self.variables.get("ElementNormal")
        if angles is None:
            return None
        if len(angles) != 2:
            raise InputError(f"{self.prefix}ElementNormal must be 2 × N: azimuth and elevation")
        azimuth, elevation = self._for_each_element("ElementNormal", angles.real, count)
        return unit_vectors(90 - elevation, azimuth)

    def rolls(self, count: int) -> np.ndarray | None:
        """The elements' rolls in degrees, if there are any."""
        rolls = self.variables.get("ElementRoll")
        if rolls is None:
            return None
        return self._for_each_element("ElementRoll", rolls.real.reshape(1, -1), count)[0]

    def own_wave(self) -> Wave | None:
        """The wave of the file's Wavelength, if that is one number."""
        wavelength = self.variables.get("Wavelength")
        if wavelength is None or wavelength.size != 1:
            return None
        return Wave(checked_wavelength(wavelength.real.item(), "Wavelength"))

    def note_unused(self, position_names: list[str], notes: list[str]) -> None:
        """Adds a note that names the arrays which were not read. Scalars are not worth one."""
        used = (*position_names, self.weights_name, *_OTHER_PROPERTIES)
        unused = [name for name, values in self.variables.items() if name not in used and values.size > 1]
        if unused:
            notes.append(f"These variables were not used: {', '.join(unused[:12])}.")

    def _for_each_element(self, name: str, values: np.ndarray, count: int) -> np.ndarray:
        """The values with a column for each element. One column holds for all, as it does in the toolbox."""
        if values.ndim != 2 or values.shape[1] not in (1, count):
            raise InputError(f"{self.prefix}{name} has {values.shape[-1]} values, but there are {count} elements")
        return np.broadcast_to(values, (len(values), count))


def _split_name(name: str) -> tuple[str, str]:
    """A variable's prefix, such as "rx." or "", and its own name."""
    struct, dot, own = name.rpartition(".")
    return struct + dot, own


def _by_scope(variables: Variables) -> dict[str, Variables]:
    """The variables by their prefixes, and then by their own names."""
    scopes: dict[str, Variables] = {}
    for name, values in variables.items():
        prefix, own = _split_name(name)
        scopes.setdefault(prefix, {})[own] = values
    return scopes


def _positions_variable(variables: Variables, wanted: str | None) -> str:
    """The full name of the variable that holds the positions, or their x.

    It must be the only one of the plainest kind that the file has, among those that `wanted` names or contains.
    """
    for names in _candidates(variables):
        found = [name for name in names if wanted in (None, name) or name.startswith(f"{wanted}.")]
        if len(found) == 1:
            return found[0]
        if found:
            short = [name.removesuffix(".ElementPosition") for name in found[:12]]
            raise InputError(f"holds several arrays ({', '.join(short)}): pick one, as in --variable {short[0]}")
    if wanted:
        lacking = f"no positions named {wanted!r}"
    else:
        lacking = "no ElementPosition, no x and y, and no 3 × N or N × 3 matrix"
    held = ", ".join(f"{name} ({_shape_text(values)})" for name, values in list(variables.items())[:12])
    raise InputError(f"has {lacking}; its numeric variables are {held or 'none (save an object as a struct)'}")


def _candidates(variables: Variables) -> tuple[list[str], ...]:
    """The names of the variables that may hold positions, in kinds from the plainest to the vaguest."""
    toolbox = [name for name in variables if _split_name(name)[1] == "ElementPosition"]
    plain_vectors = []
    any_vectors = []
    for prefix, own in _by_scope(variables).items():
        x_names = [names[0] for names in _vector_sets(own)]
        if x_names and _is_plainly_x(x_names[0]):
            plain_vectors.append(prefix + x_names[0])
        any_vectors += [prefix + name for name in x_names]
    matrices = [name for name, values in variables.items() if _may_be_points(name, values)]
    return toolbox, plain_vectors, any_vectors, matrices


def _may_be_points(name: str, values: np.ndarray) -> bool:
    """Whether this is a real matrix with two or three rows or columns, and is not known to be something else."""
    is_matrix = values.ndim == 2 and min(values.shape) > 1
    has_axes = 2 in values.shape or 3 in values.shape
    return is_matrix and has_axes and np.isrealobj(values) and not name.endswith(_OTHER_PROPERTIES)


def _vector_sets(variables: Variables) -> list[list[str]]:
    """The names of each set of x, y and perhaps z vectors of one shape. Those that plainly are positions come first."""
    vectors = [name for name, values in variables.items() if values.size > 1]
    sets = _sets_by_meaning(vectors)
    _add_sets_by_letter(sets, vectors)
    matching = [names for names in sets if len({variables[name].shape for name in names}) == 1]
    return sorted(matching, key=lambda names: not _is_plainly_x(names[0]))


def _sets_by_meaning(vectors: list[str]) -> list[list[str]]:
    """The one set, if any, whose names would head a table's axes, such as x and y, or east and north."""
    first_of_role = {column_from_heading(name).role: name for name in reversed(vectors)}
    if "x" not in first_of_role or "y" not in first_of_role:
        return []
    return [[first_of_role[axis] for axis in "xyz" if axis in first_of_role]]


def _add_sets_by_letter(sets: list[list[str]], vectors: list[str]) -> None:
    """Adds the sets whose names differ in one letter, such as el_xc, el_yc and el_zc."""
    present = set(vectors)
    for name in vectors:
        for letter in re.finditer("[xX]", name):
            before, after = name[: letter.start()], name[letter.end() :]
            y_name, z_name = (before + axis + after for axis in ("yz" if letter[0] == "x" else "YZ"))
            if y_name in present and not any(name in known for known in sets):
                sets.append([name, y_name, z_name] if z_name in present else [name, y_name])


def _is_plainly_x(name: str) -> bool:
    """Whether a vector's name says that it is the x of the elements' centres, and not that of a corner, say."""
    return column_from_heading(name).role == "x" or "xc" in words_of(name)


def _points(parts: list[np.ndarray], name: str, notes: list[str]) -> np.ndarray:
    """The points [element, axis] in one matrix, or in a vector for each axis. A missing z is zero."""
    are_vectors = len(parts) > 1
    matrix = np.array([part.ravel(order="F") for part in parts]) if are_vectors else parts[0]
    is_toolbox = name.endswith("ElementPosition")
    axis_counts = {3} if is_toolbox else {2, 3}
    if matrix.ndim != 2 or axis_counts.isdisjoint(matrix.shape) or np.iscomplexobj(matrix):
        raise InputError(f"{name} must be real and 3 × N, not {_shape_text(matrix)}")
    axes_are_rows = are_vectors or _has_axes_in_rows(matrix)
    if not (are_vectors or is_toolbox):
        place = "column" if axes_are_rows else "row"
        notes.append(f"{name} was taken for the positions, with an element in each {place}.")
    points = matrix.T if axes_are_rows else matrix
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _has_axes_in_rows(matrix: np.ndarray) -> bool:
    """Whether a matrix is 3 × N or 2 × N. Three axes are likelier than two, so 2 × 3 is two elements."""
    rows, columns = matrix.shape
    return rows == 3 or (rows == 2 and columns != 3)


def _shape_text(values: np.ndarray) -> str:
    return " × ".join(map(str, values.shape))


def _unit(name: str, options: ReadOptions, notes: list[str]) -> str:
    """The unit of the positions: the one that their variable's name implies, or else the user's."""
    given = checked_unit(options.unit, "x", "--unit") if options.unit else None
    stated = _unit_in_name(name)
    if stated and given and stated != given:
        notes.append(f"The file states its own unit, so --unit {options.unit} was not used.")
    unit = stated or given
    if not unit:
        raise InputError(f"{name} states no unit: give --unit ({', '.join(LENGTH_UNITS)})")
    return unit


def _unit_in_name(name: str) -> str | None:
    """Metres for the toolbox's ElementPosition, or the unit in a name such as x_mm."""
    if name == "ElementPosition":
        return "m"
    return next((UNIT_OF[word] for word in words_of(name)[1:] if UNIT_OF.get(word) in LENGTH_UNITS), None)
