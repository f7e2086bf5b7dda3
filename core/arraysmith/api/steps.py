"""The steps that make an array: its layout, excitation and feed, and later changes to it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from arraysmith.api.shared import design_for, refuse_views, request_of
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import not_used
from arraysmith.design.assembly import design_of
from arraysmith.design.changes import search_subarrays, with_feed, with_weights_fixed
from arraysmith.design.document import Design
from arraysmith.design.origin import array_of, design_behind
from arraysmith.design.pairing import PairSettings, paired
from arraysmith.design.settings import IDLE_BAND
from arraysmith.design.two_way import with_side
from arraysmith.formats.requests import Request
from arraysmith.formats.rows import with_rows_read
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Method, Result, Step, find_method
from arraysmith.model.roles import Side


def layout(
    method: str, /, *, preset: str | None = None, start: Array | None = None, job: Job | None = None, **parameters: Any
) -> Result:
    """Make a layout by the name of its method.

    `arraysmith.layouts` has a function for each method, with typed keywords and help of its own.

    Parameters
    ----------
    method : str
        A published method: "sphere", "latin", "hadamard" or "radial".
        A search: "free", "mimo", "thinned" or "difference-set".
        A grid: "line", "rectangular", "hexagonal", "ring" or "sunflower".
        A curved surface: "cylinder", "sphere-surface" or "dome".
        A sparse layout: "underbrink", "random-disc", "nested", "coprime", "min-redundancy" or "golomb".
        A field solver's export: "ports".
    preset : str, optional
        A published or useful case of that method. The parameters override it.
    start : Array, optional
        An array for a search to continue from.
    job : Job, optional
        Follows the work, and can end it from another thread.
    **parameters
        The method's own, and the options of `adjust`. A length is in wavelengths, or a text such as "15mm".

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Raises
    ------
    InputError
        If a parameter is not known, is out of range, or asks for what cannot be done.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layout("radial", rings=9, step=0.45)
    >>> len(result.array)
    180
    """
    if method == "ports":
        return _ports(parameters, job or Job())
    chosen = find_method(LAYOUTS, method)
    refuse_views(parameters, takes_band=chosen.needs_setting)
    if not isinstance(start, Array | None):
        raise InputError("must be an Array, such as a result's `array` or one from `load`", "start")
    request = Request.take_from(parameters, reads=False)
    if start is not None:
        start = request.starting_from(design_of("start", Result(start)))
    step = request.layout_step(chosen, with_rows_read(chosen.parameters, parameters, request.notes), preset, start)
    parameters.pop("tile_design", None)
    design = request.made(method, step, job or Job(), start)
    notes = [*design.warnings, *_notes_on_unused(chosen, parameters, step)]
    if design.recipe.conditions.band and not chosen.uses_band(step.parameters):
        notes.append(IDLE_BAND)
    return replace(design.layout, array=array_of(design), warnings=notes, columns=design.excited.columns)


def _ports(parameters: dict[str, Any], job: Job) -> Result:
    files = PortFiles.of(**{name: parameters.pop(name) for name in PortFiles.OPTIONS if name in parameters})
    design = request_of(parameters, reads=True, of_ports=True).from_solver("ports", files, job)
    return replace(design.layout, array=array_of(design), warnings=design.warnings)


def excite(
    method: str,
    array: Array,
    /,
    *,
    preset: str | None = None,
    resteer: Resteer | None = None,
    side: Side | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Result:
    """Give an array weights, by the name of a method.

    `arraysmith.excitations` has a function for each method, with typed keywords and help of its own.

    Parameters
    ----------
    method : str
        "taper", "max-directivity", "low-scattering", "mask", "shaped", "mvdr", "beams" or "max-gain".
    array : Array
        The beam is made where this is aimed: see `Array.steered`. A method that builds on weights starts from its own.
    preset : str, optional
        A published or useful case of that method. The parameters override it.
    resteer : {"amplitudes", "shift", "solve"}, optional
        What moving the beam is to mean from now on: see `adjust`.
    side : {"tx", "rx"}, optional
        Of an array with roles, change only the transmitters or the receivers, and not both.
    job : Job, optional
        Follows the work, and can end it from another thread.
    **parameters
        The method's own.

    Returns
    -------
    Result
        The `array` with its new weights, and the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> line = arraysmith.layout("line", elements=16).array
    >>> tapered = arraysmith.excite("taper", line, kind="chebyshev", sidelobe=-30).array
    >>> round(arraysmith.analyze(tapered).peak_sidelobe_db, 2)
    -30.0
    """
    chosen = find_method(EXCITATIONS, method)
    request = Request.take_from({"resteer": resteer}, reads=False)
    step = chosen.step(with_rows_read(chosen.parameters, parameters, request.notes), preset, array.wave)
    design = with_side(design_behind(method, array), side)
    if array.origin:  # A beam that has squinted is made again for where it was sent.
        design = with_weights_fixed(design, design.programmed.aim if design.squints else None)
    return _result(request.applied(design, job, excitation=step), _notes_on_unused(chosen, parameters, step))


def feed(
    method: str,
    array: Array,
    /,
    *,
    preset: str | None = None,
    start: Array | None = None,
    resteer: Resteer | None = None,
    side: Side | None = None,
    job: Job | None = None,
    **parameters: Any,
) -> Result:
    """Give an array a beamformer, by the name of a method.

    The feed stays with the array, so steering and excitations then go through it. `arraysmith.feeds` has a function for
    each method, with typed keywords and help of its own.

    Parameters
    ----------
    method : str
        "elements" has a channel for each element. "regular" and "irregular" group them into subarrays.
    array : Array
        The array, with the weights that the feed is to come near.
    preset : str, optional
        A useful case of that method. The parameters override it.
    start : Array, optional
        An array whose subarrays the search is to improve on.
    resteer : {"amplitudes", "shift", "solve"}, optional
        What moving the beam is to mean from now on: see `adjust`.
    side : {"tx", "rx"}, optional
        Of an array with roles, change only the transmitters or the receivers, and not both.
    job : Job, optional
        Follows the work, and can end it from another thread.
    **parameters
        The method's own.

    Returns
    -------
    Result
        The `array` with the weights that the feed delivers, and the feed's `figures` and `warnings`.

    Examples
    --------
    >>> import arraysmith
    >>> panel = arraysmith.layout("rectangular", size="8x8").array
    >>> arraysmith.feed("regular", panel, tile="2x2", phase_bits=5).figures["channels"]
    16
    """
    chosen = find_method(FEEDS, method)
    design = design_for(array, resteer=resteer, side=side)
    step = chosen.step(parameters, preset)
    if start is not None and not chosen.can_continue:
        raise InputError("only an optimiser can continue from a design", "start")
    subarrays = search_subarrays(design, step, job or Job(), start)
    return _result(with_feed(design, step, subarrays, job, hold=True), _notes_on_unused(chosen, parameters, step))


def adjust(array: Array, /, **options: Any) -> Array:
    """The same hardware under other conditions, or commanded anew.

    What the change calls for a note on is reported as a `UserWarning`.

    Parameters
    ----------
    array : Array
        It is left as it is.
    **options
        frequency, wavelength : float or str
            In hertz or metres, or a text such as "9.4GHz". The metres and the weights are kept, so the beam squints.
            With ``rescale=True`` the wavelengths are kept instead.
        medium : {"vacuum", "air", "water"}, or wave_speed : float
            The speed is in m/s.
        steer : (float, float)
            θ and φ of the beam, in degrees.
        resteer : {"amplitudes", "shift", "solve"}
            Whether moving the beam keeps the amplitudes, shifts the whole pattern, or solves the excitation again.
        weights : array_like or str
            A weight for each element, or the name of a table of them.
        disable : list of int
            The elements to switch off, counted from 1.
        element : str or Element, or element_file : str
            With the element's own options, such as `exponent` and `ground_height`, and `orient` and `roll`.
        amplifiers : {"each", "one"}, element_power : float or str, fixed_loss, noise_figure : float
            The power of each amplifier is in watts, or a text such as "24dBm". The others are in dB.
        sky_temperature, ground_temperature, tilt, tilt_phi : float
            In kelvins. The array's +z axis leans by `tilt` degrees from the zenith, which lowers the side at
            `tilt_phi`.
        side : {"tx", "rx"}
            Of an array with roles, change only the transmitters or the receivers, and not both.
        touchstone : str
            The name of a file with the elements' S matrix.

    Returns
    -------
    Array

    Examples
    --------
    >>> import arraysmith
    >>> line = arraysmith.layout("line", elements=16, frequency="10GHz", steer=(30, 0)).array
    >>> squinted = arraysmith.adjust(line, frequency="11GHz")
    >>> round(arraysmith.analyze(squinted).beam_theta_deg, 2)
    27.04
    """
    request = request_of(options, reads=False)
    design = with_side(design_behind("array", array), request.side)
    if "weights" in request.parts and array.origin:
        design = with_weights_fixed(design)
    if "disabled" in request.parts:  # A script counts the array's own elements, and a design all of the layout's.
        own_indices = list(request.parts["disabled"])
        if max(own_indices, default=0) >= len(array):
            raise InputError(f"there are only {len(array):,} elements", "disable")
        request.parts["disabled"] = tuple(design.listed_rows[own_indices].tolist())
    design = request.applied(design, hold=True)
    for note in design.warnings:
        warnings.warn(note, stacklevel=2)
    return array_of(design)


def pair(transmit: Array, receive: Array, /, *, offset: Sequence[float | str] | None = None) -> Array:
    """Make a radar that transmits with one array and receives with another.

    Each side keeps its own element, weights and feed. The result lists the elements of both, with their `roles`. Its
    figures and patterns are the two-way ones, unless a function is given ``side="tx"`` or ``side="rx"``.

    Parameters
    ----------
    transmit, receive : Array
        The two sides. The receivers work at the transmitters' frequency.
    offset : sequence of float, optional
        Moves the receivers along x, y and z, in wavelengths. It changes no far-field figure.

    Returns
    -------
    Array
        The elements of both sides. What the pairing calls for a note on is reported as a `UserWarning`.

    Examples
    --------
    Three transmitters 2 λ apart and four receivers 0.5 λ apart act as a line of twelve.

    >>> import arraysmith
    >>> transmit = arraysmith.layouts.line(elements=3, spacing=2).array
    >>> receive = arraysmith.layouts.line(elements=4).array
    >>> metrics = arraysmith.analyze(arraysmith.pair(transmit, receive, offset=(0, 2, 0)))
    >>> metrics.virtual_elements, round(metrics.peak_sidelobe_db, 2)
    (12, -13.06)
    """
    for name, array in (("transmit", transmit), ("receive", receive)):
        if not isinstance(array, Array):
            raise InputError("must be an arraysmith.Array", name)
    settings = PairSettings.checked({"offset": offset}, transmit.wave if transmit.wavelength else receive.wave)
    radar = paired("radar", design_behind("radar", transmit), design_behind("radar", receive), settings)
    for note in radar.commanded.warnings:
        warnings.warn(note, stacklevel=2)
    return array_of(radar)


def _result(design: Design, notes: list[str]) -> Result:
    return replace(design.excited, array=array_of(design), warnings=[*design.warnings, *notes])


def _notes_on_unused(method: Method, given: dict[str, Any], step: Step) -> list[str]:
    return [not_used(name, reason) for name, reason in method.unused(given, step).items()]
