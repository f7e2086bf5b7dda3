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
from arraysmith.design.recipe import Hardware
from arraysmith.design.two_way import TwoWay, with_no_side
from arraysmith.formats.designs.array_records import element_details
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import SUM_BEAM
from arraysmith.model.element import Element
from arraysmith.model.method import Method, Step
from arraysmith.model.virtual import sides_of
from arraysmith.pattern.retuning import shifted


def python_script(design: Design) -> str:
    """The text of a script that leaves the design's elements and weights in `array`, and prints its metrics."""
    design = with_no_side(design)
    if any(side.ports for side in sides_of(design.array)):
        raise InputError("a script cannot hold a solver's results: save the design, and use arraysmith.load")
    conditions = design.recipe.conditions
    views = {"region": conditions.region, "polarization": conditions.polarization}
    chosen_views = {name: value for name, value in views.items() if value not in ("auto", "total")}
    lines = ["import arraysmith", "", f"name = {design.name!r}"]
    if isinstance(design, TwoWay):
        for name, side in zip(("transmit", "receive"), design.sides, strict=True):
            lines += ["", *_commanding(side), *_operating(side), f"{name} = array"]
        lines += ["", "array = arraysmith.pair(transmit, receive)"]
    else:
        lines += [*_commanding(design), *_operating(design)]
    lines += ["", f"metrics = arraysmith.analyze(array{_keywords(chosen_views)})", "print(metrics)", ""]
    return "\n".join(lines)


def _commanding(design: Design) -> list[str]:
    """The lines that give the commanded array, with its amplifiers, and its disabled elements switched off."""
    commanded = design.commanded.array
    excitation = design.recipe.command.excitation
    disabled_numbers = [index + 1 for index in design.recipe.hardware.disabled]
    amplifiers = design.array.front_end.model_dump(exclude_defaults=True)
    adjusting = _adjusting(disable=disabled_numbers or None, **amplifiers)
    if commanded.aim and not np.allclose(shifted(commanded, commanded.aim).weights, commanded.weights):
        return _written_out(commanded, design) + adjusting  # No call would set the feed like this again.
    if excitation is None:
        return (_layout_made_again(design) or _written_out(commanded, design)) + adjusting
    if _repeats_exactly(excitation) and not design.notes_on_held_weights:
        recipe = design.recipe.changed(made_for=commanded.wavelength)
        layout = _layout_made_again(design) or _written_out(before_excitation(recipe, design.layout).array, design)
        return [*layout, *adjusting, _exciting(excitation)]
    origin = ["# The weights are those that this gave:", f"# {_exciting(excitation)}"]
    return origin + _written_out(commanded, design) + adjusting


def _operating(design: Design) -> list[str]:
    """The lines that take the commanded array to the design's site, aim and frequency."""
    command = design.recipe.command
    site = design.array.site
    lines = []
    if site and site.is_placed:
        lines += _adjusting(site=[site.longitude_deg, site.latitude_deg, site.height_m])
    if site and len(set(site.diameters_m)) == 1:
        lines += _adjusting(diameter=site.diameters_m[0])
    if command.moved:
        lines += _adjusting(steer=command.moved, resteer=design.resteer, wavelength=design.programmed.wavelength)
    elif design.ways_differ:
        lines += _adjusting(resteer=command.resteer)
    if design.array.wavelength != design.programmed.wavelength:
        lines += _adjusting(wavelength=design.recipe.conditions.wavelength)
    return lines


def _layout_made_again(design: Design) -> list[str]:
    """The calls that give the array before its excitation; none if they would be slow, or would not give it."""
    hardware, command = design.recipe.hardware, design.recipe.command
    if hardware.layout is None or command.steer is None or command.weights or hardware.tile:
        return []
    method = LAYOUTS[hardware.layout.method]
    if method.is_slow(method.parameters.checked(hardware.layout.parameters)):
        return []
    built, commanded = design.layout.array, design.commanded.array
    lines = [_laying_out(hardware.layout)]
    lines += _replacing(wavelength=built.wavelength, wave_speed=design.array.wave_speed)
    lines += _mounting(hardware)
    lines += _adjusting(
        steer=command.steer,
        wavelength=commanded.wavelength if commanded.wavelength != built.wavelength else None,
        beam_polarization=None if command.beam_polarization == "auto" else command.beam_polarization,
        active_within=command.active_within,
    )
    return lines + _feeding(commanded)


def _mounting(hardware: Hardware) -> list[str]:
    """The lines that give the array its element, turned as in the design."""
    orientation = hardware.orientation.model_dump(exclude_defaults=True)
    lines = []
    if orientation:  # A cosine element stands in while they are turned, and the true one then takes its place.
        lines += _adjusting(element="cosine", **orientation)
    if orientation or not hardware.element.is_isotropic:
        lines.append(f"array = array.replace(element={_element(hardware.element)})")
    return lines


def _feeding(commanded: Array) -> list[str]:
    """The lines that give the array its subarrays and its feed."""
    lines = _replacing(subarrays=_as_list(commanded.subarrays))
    if not commanded.feed:
        return lines
    controls = asdict(commanded.feed)
    if commanded.subarrays is None:
        del controls["subarray_control"]
        arguments = "'elements', array"
    else:
        arguments = "'regular', array, groups='column'"
    return [*lines, f"array = arraysmith.feed({arguments}{_keywords(controls)}).array"]


def _written_out(array: Array, design: Design) -> list[str]:
    """The lines that give the array as plain numbers, with all that a later move of its beam needs."""
    lines = []
    if step := design.recipe.hardware.layout:
        lines += ["# These elements are written out. To make them again:", f"# {_laying_out(step)}"]
    lines.append("elements = [  # Position in wavelengths, and weight.")
    for position, weight in zip(array.positions.tolist(), array.weights.tolist(), strict=True):
        lines.append(f"    ({position!r}, {weight!r}),")
    known = {
        "names": array.names,
        "wavelength": array.wavelength,
        "wave_speed": design.array.wave_speed,
        "aim": array.aim,
        "normals": _as_list(array.normals),
        "roll_deg": _as_list(array.roll_deg),
        "subarrays": _as_list(array.subarrays),
        "footprints": _as_list(array.footprints),
        "beam": _beam(array) or None,
        "feed": None if array.feed is None else asdict(array.feed),
    }
    lines += ["]", "array = arraysmith.Array(", "    *zip(*elements),"]
    lines += [f"    {name}={value!r}," for name, value in known.items() if value is not None]
    if not array.element.is_isotropic:
        lines.append(f"    element={_element(array.element)},")
    return [*lines, ")"]


def _as_list(values: np.ndarray | None) -> list[Any] | None:
    return None if values is None else values.tolist()


def _beam(array: Array) -> dict[str, Any]:
    """What sets the array's beam apart from a plain sum beam, as `BeamSpec.from_plain` reads it."""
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
    """Whether the excitation gives the same weights on every run, which a search under a time limit does not."""
    if step.method == "mask":  # It searches only when its amplitudes are restricted.
        return not (step.parameters["phase_only"] or step.parameters["amplitude_range"])
    return "time_limit" not in step.parameters


def _keywords(values: dict[str, Any]) -> str:
    """The values that are not None as keyword arguments, each after a comma."""
    return "".join(f", {name}={value!r}" for name, value in values.items() if value is not None)


def _adjusting(**options: Any) -> list[str]:
    """The line that adjusts the array, or no line if every option is None."""
    keywords = _keywords(options)
    return [f"array = arraysmith.adjust(array{keywords})"] if keywords else []


def _replacing(**attributes: Any) -> list[str]:
    """The line that replaces attributes of the array, or no line if every one is None."""
    keywords = _keywords(attributes).removeprefix(", ")
    return [f"array = array.replace({keywords})"] if keywords else []


def _laying_out(step: Step) -> str:
    return f"array = arraysmith.layout({_arguments(step, LAYOUTS)}).array"


def _exciting(step: Step) -> str:
    return f"array = arraysmith.excite({_arguments(step, EXCITATIONS, 'array')}).array"


def _arguments(step: Step, methods: dict[str, Method], *positional: str) -> str:
    """The arguments of the call that runs a step, without the parameters that its other choices make idle."""
    options = options_of(methods[step.method].parameters)
    used = {
        name: value
        for name, value in step.parameters.items()
        if all(step.parameters.get(other) in values for other, values in options[name].when.items())
    }
    return ", ".join([repr(step.method), *positional, *(f"{name}={value!r}" for name, value in used.items())])


def _element(element: Element) -> str:
    """The expression that makes this element."""
    details = element_details(element)
    if element.fields is not None:
        fields = {"values": element.fields.values.tolist(), "frequencies": element.fields.frequencies}
        details |= {"name": element.name, "fields": fields}
    elif element.kind == "cosine":
        details["exponent"] = element.exponent
    elif element.is_polarised:
        details["axis"] = element.axis
    return f"arraysmith.Element({element.kind!r}{_keywords(details)})"
