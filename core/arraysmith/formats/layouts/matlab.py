"""MATLAB files: the properties of `phased.ConformalArray`, or plain matrices and vectors."""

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

_WEIGHTS = ("taper", "weights", "weight", "w", "wts", "excitation", "excitations", "amplitude", "amplitudes", "amp")
_OWN = ("ElementNormal", "ElementRoll", "Wavelength")
Variables = dict[str, np.ndarray]


def write_matlab(result: Result) -> bytes:
    """MATLAB's elements face +x unless told, so the normals are always written."""
    from scipy.io import savemat

    array = result.array
    theta, phi = np.degrees(to_radians(np.broadcast_to(facing(array), (len(array), 3))))
    variables = {
        "ElementPosition": in_metres(array).T,
        "ElementNormal": np.array([phi, 90 - theta]),
        "Taper": array.weights[None],
        "Wavelength": array.wavelength,
    }
    if array.roll_deg is not None:
        variables["ElementRoll"] = array.roll_deg[None]
    buffer = io.BytesIO()
    savemat(buffer, variables)
    return buffer.getvalue()


def read_matlab(data: bytes, options: ReadOptions) -> Result:
    everything = variables_in(data)
    chosen = _chosen(everything, options.variable)
    scope = chosen[: chosen.rfind(".") + 1]
    own = {
        name.removeprefix(scope): values for name, values in everything.items() if name[: name.rfind(".") + 1] == scope
    }
    name, notes = chosen.removeprefix(scope), list[str]()
    parts = next((names for names in _vector_sets(own) if name == names[0]), [name])
    if len(parts) > 1 and column_from_heading(name).role != "x":
        notes.append(f"{', '.join(parts)} were taken for the positions.")
    points = _points([own[part] for part in parts], chosen, notes)
    count = len(points)
    weights_name = next((each for wanted in _WEIGHTS for each in own if each.lower() == wanted), None)
    weights = (
        None if weights_name is None else _for_each(own[weights_name].reshape(1, -1), scope + weights_name, count)[0]
    )
    if weights is not None and np.iscomplexobj(weights) and weights_name != "Taper":
        notes.append(
            f"{weights_name} was applied as it stands, as a Taper is. The toolbox's Weights are the conjugates of that."
        )
    normals = None
    if "ElementNormal" in own:
        if len(own["ElementNormal"]) != 2:
            raise InputError(f"{scope}ElementNormal must be 2 × N: azimuth and elevation")
        azimuth, elevation = _for_each(own["ElementNormal"].real, scope + "ElementNormal", count)
        normals = unit_vectors(90 - elevation, azimuth)
    if unused := [
        each for each, values in own.items() if each not in (*parts, weights_name, *_OWN) and values.size > 1
    ]:
        notes.append(f"These variables were not used: {', '.join(unused[:12])}.")
    wavelength = own.get("Wavelength", np.empty(0)).real
    wave = Wave(checked_wavelength(wavelength.item(), "Wavelength")) if wavelength.size == 1 else options.working()
    if (unit := _unit(name, options, notes)) == WAVELENGTHS:
        array = Array(points, weights, normals=normals, wavelength=wave.length)
    else:
        metres, site = made_local(points * METRES[unit], range(1, count + 1), notes)
        array = from_metres(metres, wave, notes, weights=weights, normals=normals, site=site).array
    if "ElementRoll" in own:
        array = array.replace(
            roll_deg=_for_each(own["ElementRoll"].real.reshape(1, -1), scope + "ElementRoll", count)[0]
        )
    if weights is None or (np.isrealobj(weights) and (weights >= 0).all()):  # Amplitudes alone.
        array = array.steered(*ZENITH)
    return Result(array, warnings=notes)


def _vector_sets(variables: Variables) -> list[list[str]]:
    """The names of each set of x, y and perhaps z vectors. Those that plainly are positions come first."""
    vectors = {name: values for name, values in variables.items() if values.size > 1}
    by_role = {column_from_heading(name).role: name for name in reversed(vectors)}
    sets = [[by_role[axis] for axis in "xyz" if axis in by_role]] if {"x", "y"} <= by_role.keys() else []
    for name in vectors:  # Names that differ in one letter, such as el_xc, el_yc and el_zc.
        for letter in re.finditer("[xX]", name):
            others = "yz" if letter[0] == "x" else "YZ"
            names = [name, *(name[: letter.start()] + axis + name[letter.end() :] for axis in others)]
            if names[1] in vectors and not any(name in known for known in sets):
                sets.append([each for each in names if each in vectors])
    sets = [names for names in sets if len({vectors[name].shape for name in names}) == 1]
    return sorted(sets, key=lambda names: not _is_plain(names[0]))


def _is_plain(name: str) -> bool:
    """Whether a vector's name says that it is the x of the elements' centres, and not that of a corner, say."""
    return column_from_heading(name).role == "x" or "xc" in words_of(name)


def _chosen(variables: Variables, wanted: str | None) -> str:
    """The variable that holds the positions, or their x. The plainest kind that the file has must be alone."""
    scopes: dict[str, Variables] = {}
    for name, values in variables.items():
        scope, dot, own = name.rpartition(".")
        scopes.setdefault(scope + dot, {})[own] = values
    matrices = [
        name
        for name, values in variables.items()
        if values.ndim == 2
        and min(values.shape) > 1
        and {2, 3} & set(values.shape)
        and np.isrealobj(values)
        and not name.endswith(_OWN)
    ]
    kinds = (
        [name for name in variables if name.rpartition(".")[2] == "ElementPosition"],
        [scope + names[0] for scope, own in scopes.items() for names in _vector_sets(own)[:1] if _is_plain(names[0])],
        [scope + names[0] for scope, own in scopes.items() for names in _vector_sets(own)],
        matrices,
    )
    for names in kinds:
        found = [name for name in names if wanted in (None, name) or name.startswith(f"{wanted}.")]
        if len(found) == 1:
            return found[0]
        if found:
            short = [name.removesuffix(".ElementPosition") for name in found[:12]]
            raise InputError(f"holds several arrays ({', '.join(short)}): pick one, as in --variable {short[0]}")
    held = ", ".join(f"{name} ({' × '.join(map(str, values.shape))})" for name, values in list(variables.items())[:12])
    lacking = (
        f"no positions named {wanted!r}" if wanted else "no ElementPosition, no x and y, and no 3 × N or N × 3 matrix"
    )
    raise InputError(f"has {lacking}; its numeric variables are {held or 'none (save an object as a struct)'}")


def _points(parts: list[np.ndarray], name: str, notes: list[str]) -> np.ndarray:
    matrix = np.array([part.ravel(order="F") for part in parts]) if len(parts) > 1 else parts[0]
    is_own = name.endswith("ElementPosition")
    if matrix.ndim != 2 or not {3, 3 if is_own else 2} & set(matrix.shape) or np.iscomplexobj(matrix):
        raise InputError(f"{name} must be real and 3 × N, not {' × '.join(map(str, matrix.shape))}")
    in_rows = len(parts) > 1 or len(matrix) == 3 or (len(matrix) == 2 and matrix.shape[1] != 3)
    if len(parts) == 1 and not is_own:
        notes.append(f"{name} was taken for the positions, with an element in each {'column' if in_rows else 'row'}.")
    points = matrix.T if in_rows else matrix
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _for_each(values: np.ndarray, name: str, count: int) -> np.ndarray:
    if values.ndim != 2 or values.shape[1] not in (1, count):
        raise InputError(f"{name} has {values.shape[-1]} values, but there are {count} elements")
    return np.broadcast_to(values, (len(values), count))


def _unit(name: str, options: ReadOptions, notes: list[str]) -> str:
    told = options.unit and checked_unit(options.unit, "x", "--unit")
    stated = (
        "m"
        if name == "ElementPosition"
        else next((UNIT_OF[w] for w in words_of(name)[1:] if UNIT_OF.get(w) in LENGTH_UNITS), None)
    )
    if stated and told and stated != told:
        notes.append(f"The file states its own unit, so --unit {options.unit} was not used.")
    if not (unit := stated or told):
        raise InputError(f"{name} states no unit: give --unit ({', '.join(LENGTH_UNITS)})")
    return unit
