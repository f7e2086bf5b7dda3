"""The keywords of each method's function: their types, defaults and help."""

import dataclasses
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal

from arraysmith.analysis.region import RegionChoice
from arraysmith.base.job import Job
from arraysmith.base.parameters import Option, Parameters, options_of
from arraysmith.base.quantities import CONVERTIBLE
from arraysmith.catalogue import takes_array
from arraysmith.design.element_settings import ElementSettings, OrientationSettings
from arraysmith.design.settings import BeamSettings, ResteerSettings, SideSettings, SiteSettings, WaveSettings
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.model.array import Array
from arraysmith.model.element import Element, ElementKind
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.method import Method
from arraysmith.model.polarization import Polarization

FileName = str | PathLike[str]
_UNIT_NAMES = {
    "λ": "wavelengths",
    "°": "degrees",
    "″": "arcseconds",
    "h": "hours",
    "× f₀": "multiples of the working frequency",
}


@dataclass(frozen=True)
class Keyword:
    name: str
    annotation: Any
    default: Any
    help: str


JOB = Keyword("job", Job | None, None, "Follows the work, and can end it from another thread.")
_START = Keyword("start", Array | None, None, "An array for the search to continue from.")
_STEER = Keyword(
    "steer", tuple[float, float] | None, None, "θ and φ of the beam, in degrees. The default is broadside."
)
_REGION = Keyword("region", RegionChoice, "auto", "Where sidelobes count, as for `analyze`.")
_POLARIZATION = Keyword("polarization", Polarization, "total", "The component that the figures are for.")
_SHARED_MODELS = (
    WaveSettings, ResteerSettings, BeamSettings, ElementSettings, PatternOptions, OrientationSettings, FrontEnd,
    SiteSettings,
)  # fmt: skip
# What `layouts.ports` takes, which has no parameter model because its parameters are files.
PORTS = (
    Keyword(
        "patterns",
        FileName | Sequence[FileName],
        (),
        "A file for each port; or a folder, HFSS's index or PyAEDT's JSON.",
    ),
    Keyword("positions", FileName | None, None, "A layout with an element for each port."),
    Keyword(
        "phase_origin",
        Literal["common", "own"] | None,
        None,
        "Of the patterns. The default finds it from their phases.",
    ),
    Keyword("incident_power", float | None, None, "In watts, for fields in volts whose file states none."),
    Keyword("unit", str | None, None, "Of the positions' lengths, if their file states none."),
    Keyword("columns", str | None, None, "What each column of the positions holds, if their file does not say."),
    JOB,
)


def keywords_of(command: str, method: Method) -> list[Keyword]:
    """The method's own parameters, and then those that its command gives to all its methods."""
    keywords = [
        each for each in model_keywords(method.parameters) if not (command == "layout" and each.name == "steer")
    ]
    if method.presets:
        names: Any = Literal[tuple(method.presets)]
        keywords.append(
            Keyword("preset", names | None, None, "A published or useful case. Other keywords override it.")
        )
    if method.can_continue:
        keywords.append(_START)
    if takes_array(command, method):
        if command == "study":
            keywords += [_REGION, _POLARIZATION, *_for_study(method)]
        keywords += [*model_keywords(ResteerSettings), *model_keywords(SideSettings)]
    return [*keywords, JOB]


def _for_study(method: Method) -> list[Keyword]:
    """The band and the site, for the studies that use them."""
    names = {"frequency": ("band",), "scattering": ("band",), "tracks": ("band", "site", "diameter")}
    shared = [*model_keywords(WaveSettings), *model_keywords(SiteSettings)]
    return [each for each in shared if each.name in names.get(method.name, ())]


def layout_options() -> list[Keyword]:
    """What every layout takes besides its own parameters: the conditions, the element and the command."""
    keywords = {each.name: each for model in _SHARED_MODELS for each in model_keywords(model)}
    keywords["element"] = dataclasses.replace(keywords["element"], annotation=ElementKind | Element)
    del keywords["set_at"]  # It applies only to an array that has been made.
    return [
        _STEER,
        *keywords.values(),
        Keyword("element_file", FileName | None, None, "An element pattern: a table, or a solver's far field."),
        Keyword("touchstone", FileName | None, None, "The S matrix of the elements, for the active match."),
        Keyword("weights", Any, None, "A weight for each element, or the name of a table of them."),
        Keyword("disable", int | Sequence[int] | None, None, "The elements to switch off, counted from 1."),
        Keyword("tile_design", Array | FileName | None, None, "An array to put in the place of each element."),
    ]


def model_keywords(model: type[Parameters]) -> list[Keyword]:
    """A keyword for each parameter of a model."""
    keywords = []
    for name, option in options_of(model).items():
        declared = typing.get_args(model.model_fields[name].annotation)
        annotation = _annotation(option)
        if option.none or option.default is None or type(None) in declared:
            annotation = annotation | None
        default = tuple(option.default) if isinstance(option.default, list) else option.default
        keywords.append(Keyword(name, annotation, default, _help(option)))
    return keywords


def _annotation(option: Option) -> Any:
    """What may be passed. That is more than the model stores, since it also takes units and names of files."""
    real: Any = float | str if option.unit in CONVERTIBLE else float
    if option.name == "scan_sector":
        return float | str | tuple[float, float]
    if option.name == "region":
        return RegionChoice
    if option.kind == "choice":
        return Literal[option.choices]
    if option.takes_file == "picture":
        return FileName
    if option.takes_file:
        return FileName | Sequence[Sequence[float]]
    if option.kind == "text":  # Sets and squares may also be lists of numbers.
        return str | Sequence[Any]
    annotations = {
        "integer": int,
        "flag": bool,
        "number": real,
        "direction": tuple[float, float],
        "numbers": Sequence[real] | float | str,
        "table": Sequence[Sequence[real]] | FileName,
    }
    return annotations[option.kind]


def _help(option: Option) -> str:
    sentences = [f"{option.title}.", option.help]
    if option.kind == "table":
        sentences.append(f"Each row is ({', '.join(option.columns)}). The name of a table's file will do too.")
    if option.unit:
        with_unit = ", or a text with a unit" if option.unit in CONVERTIBLE else ""
        sentences.append(f"In {_UNIT_NAMES.get(option.unit, option.unit)}{with_unit}.")
    if option.none:
        sentences.append(f"None: {option.none}.")
    for other, values in option.when.items():
        sentences.append(f"It applies if `{other}` is {' or '.join(map(repr, values))}.")
    return " ".join(filter(None, sentences))
