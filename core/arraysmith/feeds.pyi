# Made from the parameter models by `python -m arraysmith.typed.stubs`. Do not edit.
# ruff: noqa
# fmt: off
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from arraysmith import Array, Element, Findings, Job, Result

__all__ = ['elements', 'regular', 'irregular']

def elements(
    array: Array,
    /,
    *,
    phase_bits: int | None = None,
    attenuator_step: float | None = None,
    attenuator_range: float | None = None,
    rounding: Literal['nearest', 'random'] = 'nearest',
    seed: int = 1,
    element_control: Literal['phase', 'delay'] = 'phase',
    preset: Literal['6-bit'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""A channel for each element.

    Real phase shifters and attenuators. The pattern shows their steps, and exports hold their codes.

    Parameters
    ----------
    array : Array
        The array to give a beamformer.
    phase_bits : int | None, default None
        Phase bits. Of every phase shifter. None: exact.
    attenuator_step : float | None, default None
        Attenuator step. Its least change. In dB. None: exact.
    attenuator_range : float | None, default None
        Attenuator range. Its greatest loss. In dB. None: no limit.
    rounding : Literal['nearest', 'random'], default 'nearest'
        Rounding. Random takes either neighbour, by its nearness, which breaks up quantisation lobes.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    element_control : Literal['phase', 'delay'], default 'phase'
        Elements have. Phase shifters, true delay lines, or nothing to set.
    preset : Literal['6-bit'] | None, default None
        A published or useful case. Other keywords override it.
    resteer : Literal['amplitudes', 'shift', 'solve'] | None, default None
        Moving the beam. It keeps the amplitudes, shifts the whole pattern with its nulls, or solves the
        excitation again. Solve also applies to a change of the elements. None: amplitudes for --steer,
        shift for scans.
    side : Literal['tx', 'rx'] | None, default None
        Side. Of elements with roles: show only the transmitters or the receivers, and change only them.
        None: both, two-way.
    job : Job | None, default None
        Follows the work, and can end it from another thread.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.feeds.elements(array, phase_bits=5, attenuator_step=0.5)
    """

def regular(
    array: Array,
    /,
    *,
    groups: Literal['auto', 'tiles', 'sectors', 'rings', 'column'] = 'auto',
    tile: str | Sequence[Any] = '2x2',
    count: int = 4,
    subarray_control: Literal['phase', 'delay', 'none'] = 'phase',
    element_control: Literal['phase', 'delay', 'none'] = 'none',
    phase_bits: int | None = None,
    attenuator_step: float | None = None,
    attenuator_range: float | None = None,
    rounding: Literal['nearest', 'random'] = 'nearest',
    seed: int = 1,
    preset: Literal['delay-over-phase'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Regular subarrays.

    Tiles, sectors or rings that share a channel, with phase, true delay or nothing at each level.

    Parameters
    ----------
    array : Array
        The array to give a beamformer.
    groups : Literal['auto', 'tiles', 'sectors', 'rings', 'column'], default 'auto'
        Subarrays. Column takes the layout's own groups. So does auto if it has any, and otherwise
        tiles.
    tile : str | Sequence[Any], default '2x2'
        Tile. Elements along x and y. It applies if `groups` is 'tiles'.
    count : int, default 4
        Count. Of sectors, or of rings with equal shares. It applies if `groups` is 'sectors' or
        'rings'.
    subarray_control : Literal['phase', 'delay', 'none'], default 'phase'
        Subarrays have. Phase shifters, true delay lines, or nothing to set.
    element_control : Literal['phase', 'delay', 'none'], default 'none'
        Elements have. Phase shifters, true delay lines, or nothing to set.
    phase_bits : int | None, default None
        Phase bits. Of every phase shifter. None: exact.
    attenuator_step : float | None, default None
        Attenuator step. Its least change. In dB. None: exact.
    attenuator_range : float | None, default None
        Attenuator range. Its greatest loss. In dB. None: no limit.
    rounding : Literal['nearest', 'random'], default 'nearest'
        Rounding. Random takes either neighbour, by its nearness, which breaks up quantisation lobes.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['delay-over-phase'] | None, default None
        A published or useful case. Other keywords override it.
    resteer : Literal['amplitudes', 'shift', 'solve'] | None, default None
        Moving the beam. It keeps the amplitudes, shifts the whole pattern with its nulls, or solves the
        excitation again. Solve also applies to a change of the elements. None: amplitudes for --steer,
        shift for scans.
    side : Literal['tx', 'rx'] | None, default None
        Side. Of elements with roles: show only the transmitters or the receivers, and change only them.
        None: both, two-way.
    job : Job | None, default None
        Follows the work, and can end it from another thread.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.feeds.regular(array, tile='2x2')
    """

def irregular(
    array: Array,
    /,
    *,
    tile_size: int = 4,
    scan_sector: float | str | tuple[float, float] = 15.0,
    scan_about: tuple[float, float] | None = None,
    shapes: str | Sequence[Any] = 'any',
    max_loss: float | None = None,
    subarray_control: Literal['phase', 'delay'] = 'phase',
    time_limit: float = 20.0,
    iterations: int | None = None,
    phase_bits: int | None = None,
    attenuator_step: float | None = None,
    attenuator_range: float | None = None,
    rounding: Literal['nearest', 'random'] = 'nearest',
    seed: int = 1,
    preset: Literal['tetrominoes', 'one-shape'] | None = None,
    start: Array | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Irregular subarrays.

    Searches for the connected tiles with the lowest sidelobes over a scan sector.

    Parameters
    ----------
    array : Array
        The array to give a beamformer.
    tile_size : int, default 4
        Tile size. Elements in each subarray.
    scan_sector : float | str | tuple[float, float], default 15.0
        Scan sector. Beams go this far from its centre. Two half-angles, such as 60x20, make it oblong.
        In degrees.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside.
    shapes : str | Sequence[Any], default 'any'
        Shapes. Keep to some of L, T, S, O and I, with their turns and mirror images.
    max_loss : float | None, default None
        Max. loss. At the beam, anywhere in the sector. In dB. None: no limit.
    subarray_control : Literal['phase', 'delay'], default 'phase'
        Subarrays have. Phase shifters, true delay lines, or nothing to set.
    time_limit : float, default 20.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    phase_bits : int | None, default None
        Phase bits. Of every phase shifter. None: exact.
    attenuator_step : float | None, default None
        Attenuator step. Its least change. In dB. None: exact.
    attenuator_range : float | None, default None
        Attenuator range. Its greatest loss. In dB. None: no limit.
    rounding : Literal['nearest', 'random'], default 'nearest'
        Rounding. Random takes either neighbour, by its nearness, which breaks up quantisation lobes.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['tetrominoes', 'one-shape'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    resteer : Literal['amplitudes', 'shift', 'solve'] | None, default None
        Moving the beam. It keeps the amplitudes, shifts the whole pattern with its nulls, or solves the
        excitation again. Solve also applies to a change of the elements. None: amplitudes for --steer,
        shift for scans.
    side : Literal['tx', 'rx'] | None, default None
        Side. Of elements with roles: show only the transmitters or the receivers, and change only them.
        None: both, two-way.
    job : Job | None, default None
        Follows the work, and can end it from another thread.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.feeds.irregular(array, tile_size=4, scan_sector=10, iterations=4)
    """
