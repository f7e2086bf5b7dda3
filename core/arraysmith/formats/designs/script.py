"""A Python script that rebuilds a design, with public calls only.

It first gives the commanded array: by running the methods again where they are quick and repeat exactly, and
otherwise by writing the elements out. It then operates that array as the design does.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import options_of
from arraysmith.design.command import before_excitation
from arraysmith.design.document import Design
from arraysmith.formats.designs.array_records import element_details
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import SUM_BEAM
from arraysmith.model.element import Element
from arraysmith.model.method import Method, Step
from arraysmith.pattern.retuning import shifted


def python_script(design: Design) -> str:
    """The script leaves the design's elements and weights in `array`, and prints its metrics."""
    if design.array.ports:
        raise InputError("a script cannot hold a solver's results: save the design, and use arraysmith.load")
    command, conditions = design.recipe.command, design.recipe.conditions
    disabling = _adjusting(disable=[index + 1 for index in design.recipe.hardware.disabled] or None)
    lines = ["import arraysmith", "", f"name = {design.name!r}"]
    commanded = design.commanded.array
    if commanded.aim and not np.allclose(shifted(commanded, commanded.aim).weights, commanded.weights):
        lines += _written_out(commanded, design) + disabling  # No call would set the feed like this again.
    elif command.excitation is None:
        lines += (_layout_made_again(design) or _written_out(design.commanded.array, design)) + disabling
    elif _repeats_exactly(command.excitation) and not design.notes_on_held_weights:
        made_for = design.recipe.changed(made_for=design.commanded.array.wavelength)
        lines += _layout_made_again(design) or _written_out(before_excitation(made_for, design.layout).array, design)
        lines += [*disabling, _exciting(command.excitation)]
    else:
        lines += ["# The weights are those that this gave:", f"# {_exciting(command.excitation)}"]
        lines += _written_out(design.commanded.array, design) + disabling
    if (site := design.array.site) and site.is_placed:
        lines += _adjusting(site=[site.longitude_deg, site.latitude_deg, site.height_m])
    if command.moved:
        lines += _adjusting(steer=command.moved, resteer=design.resteer, wavelength=design.programmed.wavelength)
    elif design.ways_differ:
        lines += _adjusting(resteer=command.resteer)
    if design.array.wavelength != design.programmed.wavelength:
        lines += _adjusting(wavelength=conditions.wavelength)
    views = {"region": conditions.region, "polarization": conditions.polarization}
    views = {name: value for name, value in views.items() if value not in ("auto", "total")}
    return "\n".join([*lines, "", f"metrics = arraysmith.analyze(array{_keywords(views)})", "print(metrics)", ""])


def _layout_made_again(design: Design) -> list[str]:
    """The calls that give the array before its excitation; none if they would be slow, or would not give it."""
    hardware, command, built = design.recipe.hardware, design.recipe.command, design.layout.array
    if hardware.layout is None or command.steer is None or command.weights or hardware.tile:
        return []
    method = LAYOUTS[hardware.layout.method]
    if method.is_slow(method.parameters.checked(hardware.layout.parameters)):
        return []
    commanded = design.commanded.array
    lines = [_laying_out(hardware.layout)]
    if size := _keywords({"wavelength": built.wavelength, "wave_speed": design.array.wave_speed}):
        lines.append(f"array = array.replace({size.removeprefix(', ')})")
    if turning := hardware.orientation.model_dump(exclude_defaults=True):
        lines += _adjusting(element="cosine", **turning)
    if turning or not hardware.element.is_isotropic:
        lines.append(f"array = array.replace(element={_element(hardware.element)})")
    lines += _adjusting(
        steer=command.steer,
        wavelength=commanded.wavelength if commanded.wavelength != built.wavelength else None,
        beam_polarization=None if command.beam_polarization == "auto" else command.beam_polarization,
        active_within=command.active_within,
    )
    if commanded.subarrays is not None:
        lines.append(f"array = array.replace(subarrays={commanded.subarrays.tolist()!r})")
    if commanded.feed:
        controls = asdict(commanded.feed)
        if commanded.subarrays is None:
            del controls["subarray_control"]
        kind = "'elements', array" if commanded.subarrays is None else "'regular', array, groups='column'"
        lines.append(f"array = arraysmith.feed({kind}{_keywords(controls)}).array")
    return lines


def _written_out(array: Array, design: Design) -> list[str]:
    """The array as plain numbers, with all that a later move of its beam needs."""
    lines = []
    if step := design.recipe.hardware.layout:
        lines += ["# These elements are written out. To make them again:", f"# {_laying_out(step)}"]
    lines.append("elements = [  # Position in wavelengths, and weight.")
    for position, weight in zip(array.positions.tolist(), array.weights.tolist(), strict=True):
        lines.append(f"    ({position!r}, {weight!r}),")
    known: dict[str, Any] = {"names": array.names, "wavelength": array.wavelength}
    known |= {"wave_speed": design.array.wave_speed, "aim": array.aim}
    for name in ("normals", "roll_deg", "subarrays"):
        known[name] = None if (values := getattr(array, name)) is None else values.tolist()
    known |= {"beam": _beam(array) or None, "feed": array.feed and asdict(array.feed)}
    lines += ["]", "array = arraysmith.Array(", "    *zip(*elements),"]
    lines += [f"    {name}={value!r}," for name, value in known.items() if value is not None]
    if not array.element.is_isotropic:
        lines.append(f"    element={_element(array.element)},")
    return [*lines, ")"]


def _beam(array: Array) -> dict[str, Any]:
    """What `BeamSpec.from_plain` reads."""
    beam = array.beam
    names = ("kind", "others", "polarization", "active_within")
    plain = {name: getattr(beam, name) for name in names if getattr(beam, name) != getattr(SUM_BEAM, name)}
    if beam.shape:
        plain["shape"] = asdict(beam.shape) | {"segments": [tuple(each) for each in beam.shape.segments]}
    if beam.unsteered is not None:
        plain["form"] = beam.unsteered.tolist() if beam.unsteered.imag.any() else beam.unsteered.real.tolist()
    if beam.codes:
        plain["codes"] = {name: values.tolist() for name, values in beam.codes.items()}
    return plain


def _repeats_exactly(step: Step) -> bool:
    """Whether the excitation is no search under a time limit. A mask is none while its amplitudes are free."""
    if step.method == "mask":
        return not (step.parameters["phase_only"] or step.parameters["amplitude_range"])
    return "time_limit" not in step.parameters


def _keywords(values: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items() if value is not None)


def _adjusting(**options: Any) -> list[str]:
    keywords = _keywords(options)
    return [f"array = arraysmith.adjust(array{keywords})"] if keywords else []


def _laying_out(step: Step) -> str:
    return f"array = arraysmith.layout({_arguments(step, LAYOUTS)}).array"


def _exciting(step: Step) -> str:
    return f"array = arraysmith.excite({_arguments(step, EXCITATIONS, 'array')}).array"


def _arguments(step: Step, methods: dict[str, Method], *positional: str) -> str:
    options = options_of(methods[step.method].parameters)
    used = {
        name: value
        for name, value in step.parameters.items()
        if all(step.parameters.get(other) in values for other, values in options[name].when.items())
    }
    return ", ".join([repr(step.method), *positional, *(f"{name}={value!r}" for name, value in used.items())])


def _element(element: Element) -> str:
    details = element_details(element)
    if element.fields is not None:
        fields = {"values": element.fields.values.tolist(), "frequencies": element.fields.frequencies}
        details |= {"name": element.name, "fields": fields}
    elif element.kind == "cosine":
        details["exponent"] = element.exponent
    elif element.is_polarised:
        details["axis"] = element.axis
    return f"arraysmith.Element({element.kind!r}{_keywords(details)})"
