# Made from the parameter models by `python -m arraysmith.typed.stubs`. Do not edit.
# ruff: noqa
# fmt: off
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from arraysmith import Array, Element, Findings, Job, Result

__all__ = ['taper', 'max_directivity', 'low_scattering', 'mask', 'shaped', 'mvdr', 'beams', 'max_gain']

def taper(
    array: Array,
    /,
    *,
    kind: Literal['taylor', 'taylor-circular', 'chebyshev', 'hamming', 'hann', 'kaiser', 'cosine-pedestal', 'bayliss'] = 'taylor',
    sidelobe: float = -30.0,
    nbar: int | None = None,
    beta: float = 4.0,
    pedestal: float = 0.3,
    power: float = 1.0,
    plane: Literal['x', 'y'] = 'x',
    shape: Literal['auto', 'separable', 'radial'] = 'auto',
    preset: Literal['taylor-30', 'chebyshev-40', 'circular-taylor-30', 'monopulse-difference'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Taper.

    Lower sidelobes on a filled line or plane, for a wider beam and a little directivity.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    kind : Literal['taylor', 'taylor-circular', 'chebyshev', 'hamming', 'hann', 'kaiser', 'cosine-pedestal', 'bayliss'], default 'taylor'
        Taper. Chebyshev is Dolph's; Bayliss gives a difference pattern, with a null on the aim.
    sidelobe : float, default -30.0
        Sidelobe level. The design level. In dB. It applies if `kind` is 'taylor' or 'taylor-circular'
        or 'chebyshev' or 'bayliss'.
    nbar : int | None, default None
        n̄. How many sidelobes stay near the design level. None: by level. It applies if `kind` is
        'taylor' or 'taylor-circular' or 'bayliss'.
    beta : float, default 4.0
        β. Of the Kaiser window. It applies if `kind` is 'kaiser'.
    pedestal : float, default 0.3
        Pedestal. The amplitude at the edge. It applies if `kind` is 'cosine-pedestal'.
    power : float, default 1.0
        Power. Of the cosine. It applies if `kind` is 'cosine-pedestal'.
    plane : Literal['x', 'y'], default 'x'
        Difference along. The axis along which the sign changes. It applies if `kind` is 'bayliss'.
    shape : Literal['auto', 'separable', 'radial'], default 'auto'
        Applied. Along each axis, or by distance from the centre; auto goes by the outline.
    preset : Literal['taylor-30', 'chebyshev-40', 'circular-taylor-30', 'monopulse-difference'] | None, default None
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
    >>> result = arraysmith.excitations.taper(array, kind='taylor', sidelobe=-25)
    """

def max_directivity(
    array: Array,
    /,
    *,
    controls: Sequence[Sequence[float]] | str | PathLike[str] = (),
    max_sensitivity: float | None = 10.0,
    corrections: int = 0,
    correction_level: float = -30.0,
    correction_offset: float = 1.5,
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    region: str | float = 'auto',
    preset: Literal['paper-7x0.5', 'paper-10x0.5', 'paper-10x0.35', 'paper-15x0.35', 'paper-7x0.25', 'paper-10x0.25', 'paper-10x0.2', 'paper-15x0.2'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Maximum directivity.

    The highest directivity that holds set levels in chosen directions. Click a plot to add one.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    controls : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Control directions. The level, relative to the beam, is held in each. Each row is (θ (°), φ (°),
        Level (dB)). The name of a table's file will do too.
    max_sensitivity : float | None, default 10.0
        Max. sensitivity. Limits N‖w‖²/|F|², which is 0 dB for equal weights; higher values are hard to
        build. In dB. None: no limit.
    corrections : int, default 0
        Corrections. Up to this many times, put a control at the highest remaining sidelobe and solve
        again.
    correction_level : float, default -30.0
        Corrected to. The level given to those. In dB.
    correction_offset : float, default 1.5
        Moved outwards by. From the lobe's top, away from the beam; at most a sixth of the beamwidth. In
        degrees.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        Polarisation. Of the beam. With total, the best is found.
    region : str | float, default 'auto'
        Region. Where sidelobes are lowered: auto, sphere, half-space, or a radius in degrees around the
        beam.
    preset : Literal['paper-7x0.5', 'paper-10x0.5', 'paper-10x0.35', 'paper-15x0.35', 'paper-7x0.25', 'paper-10x0.25', 'paper-10x0.2', 'paper-15x0.2'] | None, default None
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
    >>> result = arraysmith.excitations.max_directivity(array, controls=[(40, 0, -50)])
    """

def low_scattering(
    array: Array,
    /,
    *,
    controls: Sequence[Sequence[float]] | str | PathLike[str] = (),
    max_sensitivity: float | None = 10.0,
    corrections: int = 0,
    correction_level: float = -30.0,
    correction_offset: float = 1.5,
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    region: str | float = 'auto',
    wavelength_ratio: float = 0.33,
    beam_loss: float = 0.0,
    preset: Literal['paper-7x0.5', 'paper-10x0.5', 'paper-10x0.35', 'paper-15x0.35', 'paper-7x0.25', 'paper-10x0.25', 'paper-10x0.2', 'paper-15x0.2'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Low scattering (two stages).

    Maximum directivity, then feed reflections that lower the cross-section at another wavelength.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    controls : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Control directions. The level, relative to the beam, is held in each. Each row is (θ (°), φ (°),
        Level (dB)). The name of a table's file will do too.
    max_sensitivity : float | None, default 10.0
        Max. sensitivity. Limits N‖w‖²/|F|², which is 0 dB for equal weights; higher values are hard to
        build. In dB. None: no limit.
    corrections : int, default 0
        Corrections. Up to this many times, put a control at the highest remaining sidelobe and solve
        again.
    correction_level : float, default -30.0
        Corrected to. The level given to those. In dB.
    correction_offset : float, default 1.5
        Moved outwards by. From the lobe's top, away from the beam; at most a sixth of the beamwidth. In
        degrees.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        Polarisation. Of the beam. With total, the best is found.
    region : str | float, default 'auto'
        Region. Where sidelobes are lowered: auto, sphere, half-space, or a radius in degrees around the
        beam.
    wavelength_ratio : float, default 0.33
        Wavelength ratio. λ₁/λ₀: where scattering is to be low.
    beam_loss : float, default 0.0
        Beam loss allowed. The controlled pattern may fall by this much. In dB.
    preset : Literal['paper-7x0.5', 'paper-10x0.5', 'paper-10x0.35', 'paper-15x0.35', 'paper-7x0.25', 'paper-10x0.25', 'paper-10x0.2', 'paper-15x0.2'] | None, default None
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
    >>> array = arraysmith.layouts.line(elements=10, spacing=0.35).array
    >>> result = arraysmith.excitations.low_scattering(array, wavelength_ratio=0.33, beam_loss=1)
    """

def mask(
    array: Array,
    /,
    *,
    goal: Literal['sidelobes', 'directivity', 'eirp'] = 'sidelobes',
    beam_radius: float | None = None,
    sidelobe: float | None = None,
    gain_limits: str | PathLike[str] | Sequence[Sequence[float]] | None = None,
    nulls: Sequence[Sequence[float]] | str | PathLike[str] = (),
    max_sensitivity: float | None = 10.0,
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    cross_polar: float | None = None,
    region: str | float = 'auto',
    phase_only: bool = False,
    amplitude_range: float | None = None,
    time_limit: float = 10.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['lowest-sidelobes', 'null-sector'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Mask synthesis.

    The lowest possible sidelobes on any layout, or the most directivity or EIRP under a mask with
    nulls.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    goal : Literal['sidelobes', 'directivity', 'eirp'], default 'sidelobes'
        Goal. The lowest sidelobes; or under given levels, the highest directivity or EIRP.
    beam_radius : float | None, default None
        Beam radius. The mask begins this far from the aim; on a line, from its cone. In degrees. None:
        its outline.
    sidelobe : float | None, default None
        Sidelobe mask. No level outside the beam is higher. In dB. None: -25, or open with gain limits.
        It applies if `goal` is 'directivity' or 'eirp'.
    gain_limits : str | PathLike[str] | Sequence[Sequence[float]] | None, default None
        Gain limits. Against the angle from the aim: fcc-25.209, fcc-25.209-ku, itu-r-s.580, a table's
        file, or rows of an angle and a level such as 2 30 / 10 5. Levels are in dBi, or are EIRP if dBW
        follows. None: open. It applies if `goal` is 'directivity' or 'eirp'.
    nulls : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Null sectors. Within each, the pattern stays under its level. Each row is (θ (°), φ (°), Radius
        (°), Level (dB)). The name of a table's file will do too.
    max_sensitivity : float | None, default 10.0
        Max. sensitivity. Limits N‖w‖²/|F|², which is 0 dB for equal weights; higher values are hard to
        build. In dB. None: no limit.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        Polarisation. Of the beam; total takes the co-polar one.
    cross_polar : float | None, default None
        Cross-polar limit. No cross-polar level in the region is higher. In dB. None: no limit.
    region : str | float, default 'auto'
        Region. Where sidelobes are lowered: auto, sphere, half-space, or a radius in degrees around the
        beam.
    phase_only : bool, default False
        Phases only. The amplitudes stay as they are, as with saturated amplifiers.
    amplitude_range : float | None, default None
        Amplitude range. No amplitude is further below the largest. In dB. None: no limit. It applies if
        `phase_only` is False.
    time_limit : float, default 10.0
        Time limit. For the many starts that limited amplitudes need. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['lowest-sidelobes', 'null-sector'] | None, default None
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
    >>> array = arraysmith.layouts.line(elements=16).array
    >>> result = arraysmith.excitations.mask(array, sidelobe=-25, nulls=[(45, 0, 3, -50)])
    """

def shaped(
    array: Array,
    /,
    *,
    kind: Literal['flat', 'cosecant', 'table'] = 'flat',
    flat: float = 20.0,
    beam_radius: float | None = None,
    cosecant: Sequence[float] | float | str = (10.0, 45.0),
    ripple: float = 1.0,
    sidelobe: float | None = None,
    limits: Sequence[Sequence[float]] | str | PathLike[str] = (),
    phase_only: bool = False,
    amplitude_range: float | None = None,
    time_limit: float = 10.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['flat-top', 'phase-only-sector', 'cosecant'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Shaped beam.

    A flat top, cosecant-squared or your own limits, with the lowest level outside. Phases alone can do
    it.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    kind : Literal['flat', 'cosecant', 'table'], default 'flat'
        Shape. A flat top, cosecant-squared, or your own limits.
    flat : float, default 20.0
        Flat within. Of the aim; on a line, of its cone. In degrees. It applies if `kind` is 'flat'.
    beam_radius : float | None, default None
        Beam radius. The level is lowered beyond this. In degrees. None: 1.5 beamwidths on. It applies
        if `kind` is 'flat'.
    cosecant : Sequence[float] | float | str, default (10.0, 45.0)
        Elevations. That of the aim, and the highest. The beam spreads towards falling θ. In degrees. It
        applies if `kind` is 'cosecant'.
    ripple : float, default 1.0
        Ripple. Peak to peak, about the shape. In dB. It applies if `kind` is 'flat' or 'cosecant'.
    sidelobe : float | None, default None
        Wanted outside. It is made as low as can be; this says what is enough. In dB. None: no level. It
        applies if `kind` is 'flat' or 'cosecant'.
    limits : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Limits. By angle from the aim; a lower one of −100 is none. Negative angles make a fan in θ.
        Each row is (Angle (°), Lower (dB), Upper (dB)). The name of a table's file will do too. It
        applies if `kind` is 'table'.
    phase_only : bool, default False
        Phases only. The amplitudes stay as they are, as with saturated amplifiers.
    amplitude_range : float | None, default None
        Amplitude range. No amplitude is further below the largest. In dB. None: no limit. It applies if
        `phase_only` is False.
    time_limit : float, default 10.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['flat-top', 'phase-only-sector', 'cosecant'] | None, default None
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
    >>> array = arraysmith.layouts.line(elements=16).array
    >>> result = arraysmith.excitations.shaped(array, flat=20, beam_radius=30, iterations=4)
    """

def mvdr(
    array: Array,
    /,
    *,
    interferers: Sequence[Sequence[float]] | str | PathLike[str] = (),
    snr: float = 0.0,
    phase_only: bool = False,
    amplitude_range: float | None = None,
    preset: Literal['two-jammers'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Adaptive nulls (MVDR).

    The best signal to interference and noise against known sources. Click a plot to add one.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    interferers : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Interferers. Each with its power over the noise of one element. Each row is (θ (°), φ (°), INR
        (dB)). The name of a table's file will do too.
    snr : float, default 0.0
        Signal. Its power over the noise of one element. In dB.
    phase_only : bool, default False
        Phases only. The amplitudes stay as they are, as with saturated amplifiers.
    amplitude_range : float | None, default None
        Amplitude range. No amplitude is further below the largest. In dB. None: no limit. It applies if
        `phase_only` is False.
    preset : Literal['two-jammers'] | None, default None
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
    >>> result = arraysmith.excitations.mvdr(array, interferers=[(25, 0, 30)])
    """

def beams(
    array: Array,
    /,
    *,
    beams: Sequence[Sequence[float]] | str | PathLike[str] = (),
    preset: Literal['two-more'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Simultaneous beams.

    More beams from the same aperture, which share its directivity. Click a plot to add one.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    beams : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Further beams. Besides the steered one, with levels relative to it. Each row is (θ (°), φ (°),
        Level (dB)). The name of a table's file will do too.
    preset : Literal['two-more'] | None, default None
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
    >>> result = arraysmith.excitations.beams(array, beams=[(30, 0, -3)])
    """

def max_gain(
    array: Array,
    /,
    *,
    max_reflection: float | None = None,
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    seed: int = 1,
    preset: Literal['vswr-2'] | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Result:
    r"""Maximum realised gain.

    For coupled arrays: the most gain for the power sent, if wished with every port matched.

    Parameters
    ----------
    array : Array
        The array to give weights. The beam is made where it is aimed: see `Array.steered`.
    max_reflection : float | None, default None
        Max. active reflection. No port sends back a larger part of its wave. None: no limit.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        Polarisation. Of the beam. With total, the best is found.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['vswr-2'] | None, default None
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
    >>> array = arraysmith.layouts.line(elements=4, element='wire-dipole').array
    >>> result = arraysmith.excitations.max_gain(array, max_reflection=0.5)
    """
