# Made from the parameter models by `python -m arraysmith.typed.stubs`. Do not edit.
# ruff: noqa
# fmt: off
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from arraysmith import Array, Element, Findings, Job, Result

__all__ = ['sphere', 'tolerance', 'scan', 'frequency', 'focus', 'globe', 'monopulse', 'failures', 'beam_table', 'virtual', 'tracks', 'scattering']

def sphere(
    *,
    elements: Sequence[float] | float | str = (128,),
    radius: float | str = 12.5,
    grid_step: Sequence[float | str] | float | str | None = (0.45,),
    min_spacing: float | str | None = None,
    steer: tuple[float, float] = (0.0, 0.0),
    elevation: Sequence[float] | float | str | None = None,
    trials: int = 100,
    seed: int = 1,
    preset: Literal['paper', 'element-counts', 'grid-steps', 'elevations'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Random spherical arrays.

    The peak sidelobe over many random layouts, by element count, grid step or beam elevation.

    Parameters
    ----------
    elements : Sequence[float] | float | str, default (128,)
        Elements. One count, or several to compare.
    radius : float | str, default 12.5
        Radius. The radius of the ball. In wavelengths, or a text with a unit.
    grid_step : Sequence[float | str] | float | str | None, default (0.45,)
        Grid step. One step, or several to compare. In wavelengths, or a text with a unit. None: no
        grid.
    min_spacing : float | str | None, default None
        Min. spacing. By default the paper's packing: 3.3 λ for 128 elements in a radius of 12.5 λ. In
        wavelengths, or a text with a unit. None: paper's packing.
    steer : tuple[float, float], default (0.0, 0.0)
        Beam. The beam direction, θ and φ. In degrees.
    elevation : Sequence[float] | float | str | None, default None
        Elevations. Beam elevations to compare, at the beam's azimuth. In degrees. None: the beam's.
    trials : int, default 100
        Trials. Random layouts for each case.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['paper', 'element-counts', 'grid-steps', 'elevations'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.

    Returns
    -------
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.studies.sphere(elements=[32], trials=5)
    """

def tolerance(
    array: Array,
    /,
    *,
    phase_bits: int | None = None,
    amplitude_error: float = 0.0,
    phase_error: float = 0.0,
    position_error: float | str = 0.0,
    failed: float = 0.0,
    trials: int = 200,
    seed: int = 1,
    preset: Literal['typical', 'failures', '3-bit'] | None = None,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Building errors.

    Will it survive being built? Percentiles of sidelobe and directivity under errors and failures.

    Parameters
    ----------
    array : Array
        The array to study.
    phase_bits : int | None, default None
        Phase-shifter bits. The feed's phase shifters have this many bits. None: exact.
    amplitude_error : float, default 0.0
        Amplitude error. RMS, normal in dB. In dB.
    phase_error : float, default 0.0
        Phase error. RMS, normal. In degrees.
    position_error : float | str, default 0.0
        Position error. RMS along each axis, normal. In wavelengths, or a text with a unit.
    failed : float, default 0.0
        Failed elements. The chance that each is dead. In %.
    trials : int, default 200
        Trials. Arrays built with random errors.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['typical', 'failures', '3-bit'] | None, default None
        A published or useful case. Other keywords override it.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.tolerance(array, phase_error=5, amplitude_error=0.5, trials=50)
    """

def scan(
    array: Array,
    /,
    *,
    start: float = 0.0,
    stop: float = 60.0,
    phi: float = 0.0,
    points: int = 25,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Scan sweep.

    Directivity, sidelobes and beamwidth as the beam scans in one plane.

    Parameters
    ----------
    array : Array
        The array to study.
    start : float, default 0.0
        From θ. Negative angles lie beyond the pole. In degrees.
    stop : float, default 60.0
        To θ. The last scan angle. In degrees.
    phi : float, default 0.0
        In the plane φ. The plane of the scan. In degrees.
    points : int, default 25
        Points. Scan angles, evenly spaced.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.scan(array, stop=60, points=5)
    """

def frequency(
    array: Array,
    /,
    *,
    start: float | str = 0.8,
    stop: float | str = 1.2,
    points: int = 21,
    steering: Literal['phase', 'delay'] = 'phase',
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    band: Sequence[float | str] | float | str | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Frequency sweep.

    The same hardware across its band or these frequencies, steered by phase shifters or by true time
    delay.

    Parameters
    ----------
    array : Array
        The array to study.
    start : float | str, default 0.8
        From. A frequency such as 9GHz, or a multiple of the working one. In multiples of the working
        frequency, or a text with a unit.
    stop : float | str, default 1.2
        To. A frequency such as 9GHz, or a multiple of the working one. In multiples of the working
        frequency, or a text with a unit.
    points : int, default 21
        Points. Frequencies, evenly spaced.
    steering : Literal['phase', 'delay'], default 'phase'
        Steered by. Phase keeps phase shifters and a feed's delay lines as set. Delay steers every
        frequency exactly.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
    band : Sequence[float | str] | float | str | None, default None
        Band. The lowest and the highest frequency. Free positions, requirements and the band view allow
        for it. In Hz, or a text with a unit. None: one frequency.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.frequency(array, start=0.9, stop=1.1, points=3)
    """

def focus(
    array: Array,
    /,
    *,
    distance: float | str | None = None,
    width: float | str | None = None,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Near-field focus.

    Focus at a distance, and map the response on that plane: sidelobes, spot width and depth of focus.

    Parameters
    ----------
    array : Array
        The array to study.
    distance : float | str | None, default None
        Distance. From the array's centre to the focus, along the beam. In wavelengths, or a text with a
        unit. None: the aperture.
    width : float | str | None, default None
        Width. The side of the square that is mapped. In wavelengths, or a text with a unit. None: the
        distance.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.focus(array)
    """

def globe(
    array: Array,
    /,
    *,
    beams: int = 400,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Globe of all beams.

    The peak sidelobe and the gain of the beam in every direction, as two globes.

    Parameters
    ----------
    array : Array
        The array to study.
    beams : int, default 400
        Beams. Spread evenly; each is analysed in full.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.globe(array, beams=100)
    """

def monopulse(
    array: Array,
    /,
    *,
    difference: Literal['bayliss', 'halves'] = 'bayliss',
    sidelobe: float = -30.0,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Monopulse.

    The sum beam and both difference beams, with their weights and the error curve.

    Parameters
    ----------
    array : Array
        The array to study.
    difference : Literal['bayliss', 'halves'], default 'bayliss'
        Difference beams. Bayliss's own amplitudes, or the sum beam's with one half reversed.
    sidelobe : float, default -30.0
        Sidelobe level. The level for which Bayliss's amplitudes are designed. In dB. It applies if
        `difference` is 'bayliss'.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.monopulse(array, difference='bayliss')
    """

def failures(
    array: Array,
    /,
    *,
    failed: float = 5.0,
    seed: int = 1,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Failures and repair.

    The pattern before some elements fail, after it, and with the others' weights solved again.

    Parameters
    ----------
    array : Array
        The array to study.
    failed : float, default 5.0
        Failed elements. This share, drawn at random. If the design has disabled elements, those count
        instead. In %.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.failures(array, failed=5.0, seed=1)
    """

def beam_table(
    array: Array,
    /,
    *,
    directions: Sequence[Sequence[float]] | str | PathLike[str] = (),
    scan_sector: float | str | tuple[float, float] = 30.0,
    scan_about: tuple[float, float] | None = None,
    step: float = 10.0,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Beam table.

    The feed's codes for a list or a grid of directions, with each beam's figures.

    Parameters
    ----------
    array : Array
        The array to study.
    directions : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Directions. With none, a grid. Each row is (θ (°), φ (°)). The name of a table's file will do
        too.
    scan_sector : float | str | tuple[float, float], default 30.0
        Grid out to. From the sector's centre. Two half-angles, such as 60x20, make it oblong. In
        degrees.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside.
    step : float, default 10.0
        Grid step. In azimuth and elevation about that centre. In degrees.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.rectangular(size='8x8').array
    >>> result = arraysmith.studies.beam_table(array, scan_sector=30, step=10)
    """

def virtual(
    array: Array,
    /,
    *,
    field_of_view: float | None = None,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Virtual array.

    A radar's virtual elements with their overlaps and holes, and its ambiguity over the field of view.

    Parameters
    ----------
    array : Array
        The array to study.
    field_of_view : float | None, default None
        Field of view. How far the ambiguity maps reach on each side. In degrees. None: the sector, or
        60°.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.mimo(tx=3, rx=4, outline='line', iterations=4).array
    >>> result = arraysmith.studies.virtual(array, field_of_view=45)
    """

def tracks(
    array: Array,
    /,
    *,
    declination: float | None = None,
    hours: float = 4.0,
    hour_angle: float = 0.0,
    interval: float = 60.0,
    min_elevation: float = 8.0,
    max_shadow: float = 5.0,
    weighting: Literal['natural', 'uniform', 'briggs'] = 'natural',
    robust: float = 0.0,
    channels: int | None = None,
    field: float | None = None,
    sky: str | PathLike[str] = 'points',
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    band: Sequence[float | str] | float | str | None = None,
    site: Sequence[float] | float | str | None = None,
    diameter: float | str | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Telescope tracks.

    The (u, v) tracks as the Earth turns, the synthesised beam, and the dirty image of a sky.

    Parameters
    ----------
    array : Array
        The array to study.
    declination : float | None, default None
        Declination. Of the source. In degrees. None: the latitude.
    hours : float, default 4.0
        Hours. The length of the track; 0 is a snapshot. In hours.
    hour_angle : float, default 0.0
        Hour angle. At the middle of the track; 0 is transit. In hours.
    interval : float, default 60.0
        Interval. Between two samples. In s.
    min_elevation : float, default 8.0
        Elevation limit. A dish takes no data below this. In degrees.
    max_shadow : float, default 5.0
        Shadow limit. A dish takes no data while a neighbour covers more of its area than this. In %.
    weighting : Literal['natural', 'uniform', 'briggs'], default 'natural'
        Weighting. Natural weights are the most sensitive, and uniform ones give the narrowest beam.
    robust : float, default 0.0
        Robustness. From −2, near uniform, to 2, near natural. It applies if `weighting` is 'briggs'.
    channels : int | None, default None
        Channels. Into how many the band is cut. None: 8, with a band.
    field : float | None, default None
        Field. The radius of sky in which the beam's sidelobes count. In arcseconds. None: 15 beams.
    sky : str | PathLike[str], default 'points'
        Sky. What the dirty image shows: points, double, disc, ring, spiral, or the file of a picture.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
    band : Sequence[float | str] | float | str | None, default None
        Band. The lowest and the highest frequency. Free positions, requirements and the band view allow
        for it. In Hz, or a text with a unit. None: one frequency.
    site : Sequence[float] | float | str | None, default None
        Site. Longitude and latitude of the origin in degrees, and its height in metres if known. None:
        the file's.
    diameter : float | str | None, default None
        Dish diameter. Of every dish, for shadows and for CASA. In m, or a text with a unit. None: the
        file's.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.latin(preset='LC5', spacing='10m', frequency='1.4GHz', site=(6.6, 52.9)).array
    >>> result = arraysmith.studies.tracks(array, declination=30, hours=2)
    """

def scattering(
    array: Array,
    /,
    *,
    wavelength_ratio: float = 1.0,
    start: float = -60.0,
    stop: float = 60.0,
    points: int = 61,
    phi: float = 0.0,
    across: float = 0.0,
    incident: Literal['wires', 'theta', 'phi'] = 'wires',
    bandwidth: float = 0.0,
    loads: Literal['matched', 'short', 'open', 'design', 'table', 'best'] = 'matched',
    impedances: Sequence[Sequence[float]] | str | PathLike[str] = (),
    minimise: Literal['mean', 'peak'] = 'mean',
    ports: Literal['alike', 'each'] = 'alike',
    max_gain_loss: float | None = None,
    arrival: float | None = None,
    sweep: float = 15.0,
    sweep_points: int | None = None,
    region: str | float = 'auto',
    polarization: Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'] = 'total',
    band: Sequence[float | str] | float | str | None = None,
    resteer: Literal['amplitudes', 'shift', 'solve'] | None = None,
    side: Literal['tx', 'rx'] | None = None,
    job: Job | None = None,
) -> Findings:
    r"""Radar cross-section.

    What a range would measure of wire dipoles with any loads, and the loads that hide them best.

    Parameters
    ----------
    array : Array
        The array to study.
    wavelength_ratio : float, default 1.0
        Wavelength ratio. The radar's wavelength over the working one.
    start : float, default -60.0
        From θ. The first direction of the cut. In degrees.
    stop : float, default 60.0
        To θ. The last one. In degrees.
    points : int, default 61
        Points. Along the cut.
    phi : float, default 0.0
        At φ. The azimuth of the cut's plane. In degrees.
    across : float, default 0.0
        Across. Makes the cut a sector that reaches this far to each side. In degrees.
    incident : Literal['wires', 'theta', 'phi'], default 'wires'
        Radar's field. Along the wires as it sees them, in the cut's plane (θ), or across it (φ).
    bandwidth : float, default 0.0
        Radar's band. Its width, as a share of its frequency. In %.
    loads : Literal['matched', 'short', 'open', 'design', 'table', 'best'], default 'matched'
        Loads. Design: the reflection coefficients of the two-stage method. Best: search for them.
    impedances : Sequence[Sequence[float]] | str | PathLike[str], default ()
        Impedances. One for all ports, or one for each. Each row is (Resistance (Ω), Reactance (Ω)). The
        name of a table's file will do too. It applies if `loads` is 'table'.
    minimise : Literal['mean', 'peak'], default 'mean'
        Minimise. Over the sector and the band. It applies if `loads` is 'best'.
    ports : Literal['alike', 'each'], default 'alike'
        Ports. One load for all, or each its own. It applies if `loads` is 'best'.
    max_gain_loss : float | None, default None
        Max. gain loss. Of the realised gain, if the radar is in band. In dB. None: 1 dB. It applies if
        `loads` is 'best'.
    arrival : float | None, default None
        Bistatic from θ. Where the wave of the bistatic pattern and the total comes from. In degrees.
        None: the middle.
    sweep : float, default 15.0
        Sweep. How far the sweep of frequency reaches beyond each end of the band. In %.
    sweep_points : int | None, default None
        Sweep points. On each side of the band. None: by the count.
    region : str | float, default 'auto'
        Where sidelobes count, as for `analyze`.
    polarization : Literal['total', 'co', 'cross', 'theta', 'phi', 'rhcp', 'lhcp'], default 'total'
        The component that the figures are for.
    band : Sequence[float | str] | float | str | None, default None
        Band. The lowest and the highest frequency. Free positions, requirements and the band view allow
        for it. In Hz, or a text with a unit. None: one frequency.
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
    Findings
        The study's `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> array = arraysmith.layouts.line(elements=4, element='wire-dipole').array
    >>> result = arraysmith.studies.scattering(array, wavelength_ratio=0.33, loads='best')
    """
