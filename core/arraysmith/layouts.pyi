# Made from the parameter models by `python -m arraysmith.typed.stubs`. Do not edit.
# ruff: noqa
# fmt: off
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from arraysmith import Array, Element, Findings, Job, Result

__all__ = ['sphere', 'latin', 'hadamard', 'radial', 'free', 'mimo', 'thinned', 'difference_set', 'line', 'rectangular', 'hexagonal', 'ring', 'sunflower', 'cylinder', 'sphere_surface', 'dome', 'underbrink', 'random_disc', 'nested', 'coprime', 'min_redundancy', 'golomb', 'ports']

class _Options(TypedDict, total=False):
    steer: tuple[float, float] | None
    frequency: float | str | None
    wavelength: float | str | None
    medium: Literal['vacuum', 'air', 'water'] | None
    wave_speed: float | None
    rescale: bool
    band: Sequence[float | str] | float | str | None
    resteer: Literal['amplitudes', 'shift', 'solve'] | None
    beam_polarization: Literal['auto', 'theta', 'phi', 'rhcp', 'lhcp']
    active_within: float | None
    element: Literal['isotropic', 'cosine', 'cardioid', 'short-dipole', 'half-wave-dipole', 'wire-dipole', 'crossed-dipole', 'loop', 'patch', '3gpp', 'gaussian', 'imported'] | Element
    exponent: float
    omni_share: float
    dipole_axis: Literal['auto', 'x', 'y', 'z']
    hand: Literal['right', 'left']
    patch_length: float | str
    patch_width: float | str
    dipole_length: float | str
    wire_radius: float | str
    impedance: float
    element_beamwidth: float
    azimuth_beamwidth: float
    elevation_beamwidth: float
    front_to_back: float
    nominal_gain: float | None
    ground_height: float | str | None
    pattern_angles: Literal['auto', 'deg', 'rad']
    pattern_levels: Literal['auto', 'dB', 'power', 'field']
    pattern_columns: str | Sequence[Any] | None
    pattern_variation: str | Sequence[Any] | None
    orient: Literal['layout', 'alike', 'outwards', 'random', 'random-roll', 'sequential']
    normal: tuple[float, float]
    roll: float
    roll_step: float
    orient_seed: int
    amplifiers: Literal['each', 'one']
    element_power: float | str | None
    fixed_loss: float
    noise_figure: float | None
    sky_temperature: float | None
    ground_temperature: float
    tilt: float
    tilt_phi: float
    site: Sequence[float] | float | str | None
    observatory: str | Sequence[Any] | None
    diameter: float | str | None
    element_file: str | PathLike[str] | None
    touchstone: str | PathLike[str] | None
    weights: Any
    disable: int | Sequence[int] | None
    tile_design: Array | str | PathLike[str] | None

def sphere(
    *,
    elements: int = 128,
    radius: float | str = 12.5,
    grid_step: float | str | None = 0.45,
    min_spacing: float | str | None = None,
    density_taper: float = 0.0,
    seed: int = 1,
    optimize: Literal['none', 'beam', 'all-scan'] = 'none',
    free: bool = False,
    draws: int = 1,
    transmitters: int | None = None,
    time_limit: float = 60.0,
    iterations: int | None = None,
    preset: Literal['paper', 'best-of-100', 'optimised-beam', 'optimised-all-scan', 'split', '1024-elements', '2048-tapered'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Random spherical array.

    Elements at random inside a ball. The beam scans the whole sphere with an unchanged shape.

    Parameters
    ----------
    elements : int, default 128
        Elements. How many elements to place.
    radius : float | str, default 12.5
        Radius. The radius of the ball that holds them. In wavelengths, or a text with a unit.
    grid_step : float | str | None, default 0.45
        Grid step. Elements sit on a cubic grid; under 0.5 λ it has no grating lobes. In wavelengths, or
        a text with a unit. None: no grid.
    min_spacing : float | str | None, default None
        Min. spacing. No two elements are closer. In wavelengths, or a text with a unit. None: largest.
    density_taper : float, default 0.0
        Density taper. The density falls as 1 − taper·(r/R)², which lowers the ball's own first
        sidelobe.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    optimize : Literal['none', 'beam', 'all-scan'], default 'none'
        Optimise. Move elements to lower the sidelobes of this beam, or the worst over all beams.
    free : bool, default False
        Free positions. Spend the second half of the search off the grid, moving all elements at once.
        It applies if `optimize` is 'beam' or 'all-scan'.
    draws : int, default 1
        Best of. Draw this many layouts and keep the one with the lowest sidelobe. In draws. It applies
        if `optimize` is 'none'.
    transmitters : int | None, default None
        Transmitters. So many of the elements transmit, and the others receive. The figures then compare
        that with sharing all. None: no roles.
    time_limit : float, default 60.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit. It applies if `optimize` is 'beam' or 'all-scan'.
    preset : Literal['paper', 'best-of-100', 'optimised-beam', 'optimised-all-scan', 'split', '1024-elements', '2048-tapered'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.sphere(elements=64, radius=6, min_spacing=1.5)
    """

def latin(
    *,
    source: Literal['set', 'row', 'magic', 'composition', 'square', 'product'] = 'set',
    set: str | Sequence[Any] = '12 16 26 33 34 1 7 9 10 mod 37',
    modulus: int | None = None,
    complement: bool = False,
    multiplier: int = 1,
    translate: int = 0,
    row: str | Sequence[Any] = '1 2 3',
    order: int = 9,
    outer: str | Sequence[Any] = '1 2 3',
    inner: str | Sequence[Any] = 'magic 3',
    square: str | Sequence[Any] = '8 1 6\n3 5 7\n4 9 2',
    x_points: Sequence[float] | float | str = (0, 4, 5, 6, 13),
    y_points: Sequence[float] | float | str = (0, 3, 4, 9),
    spacing: float | str = 0.5,
    optimize: Literal['none', 'sidelobe', 'coverage', 'tracks'] = 'none',
    declinations: Sequence[float] | float | str | None = None,
    hours: float = 4.0,
    latitude: float | None = None,
    resolution: float | None = None,
    field: float | None = None,
    min_elevation: float = 8.0,
    time_limit: float = 30.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['LC3', 'LC4', 'LC5', 'LC6', 'LC9s', 'LC9m', 'LC9b', 'telescope', 'LM3', 'M9', 'K20'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Latin square.

    A very sparse plane with few repeated baselines, for interferometers and imaging.

    Parameters
    ----------
    source : Literal['set', 'row', 'magic', 'composition', 'square', 'product'], default 'set'
        Made from. A difference set, any row, a magic square, two squares, a typed square, or x and y
        lists.
    set : str | Sequence[Any], default '12 16 26 33 34 1 7 9 10 mod 37'
        Set. Pick one (family-v-k-λ), or type its members, such as 1 2 4 mod 7. It applies if `source`
        is 'set'.
    modulus : int | None, default None
        Modulus. v of a typed set. None: from the set. It applies if `source` is 'set'.
    complement : bool, default False
        Complement. Use the residues that are not in the set. It applies if `source` is 'set'.
    multiplier : int, default 1
        Multiplier. Multiplies each member, mod v. It applies if `source` is 'set'.
    translate : int, default 0
        Translate. Is added to each member, mod v. It applies if `source` is 'set'.
    row : str | Sequence[Any], default '1 2 3'
        First row. Any whole numbers. It applies if `source` is 'row'.
    order : int, default 9
        Order. The order of the magic square. It applies if `source` is 'magic'.
    outer : str | Sequence[Any], default '1 2 3'
        Outer square. 'magic N', a set's name, the first row of a Latin square, or all rows with /
        between them. It applies if `source` is 'composition'.
    inner : str | Sequence[Any], default 'magic 3'
        Inner square. 'magic N', a set's name, the first row of a Latin square, or all rows with /
        between them. It applies if `source` is 'composition'.
    square : str | Sequence[Any], default '8 1 6\n3 5 7\n4 9 2'
        Square. One row on each line, or / between rows. It applies if `source` is 'square'.
    x_points : Sequence[float] | float | str, default (0, 4, 5, 6, 13)
        x points. In lattice steps. It applies if `source` is 'product'.
    y_points : Sequence[float] | float | str, default (0, 3, 4, 9)
        y points. In lattice steps. It applies if `source` is 'product'.
    spacing : float | str, default 0.5
        Spacing. One step of the lattice. In wavelengths, or a text with a unit.
    optimize : Literal['none', 'sidelobe', 'coverage', 'tracks'], default 'none'
        Optimise. Search the set's orderings, translates and multiples. Tracks: for a telescope's
        synthesised beam. It applies if `source` is 'set'.
    declinations : Sequence[float] | float | str | None, default None
        Declinations. Of the sources for which the synthesised beam must be good. In degrees. None: the
        latitude. It applies if `source` is 'set'. It applies if `optimize` is 'tracks'.
    hours : float, default 4.0
        Hours. The length of the track; 0 is a snapshot. In hours. It applies if `source` is 'set'. It
        applies if `optimize` is 'tracks'.
    latitude : float | None, default None
        Latitude. Of the site. In degrees. None: the site's. It applies if `source` is 'set'. It applies
        if `optimize` is 'tracks'.
    resolution : float | None, default None
        Resolution. The synthesised beam is no wider than this, in any cut at any of the declinations.
        In arcseconds. None: by the spacing. It applies if `source` is 'set'. It applies if `optimize`
        is 'tracks'.
    field : float | None, default None
        Field. The radius of sky in which the beam's sidelobes count. In arcseconds. None: 15 beams. It
        applies if `source` is 'set'. It applies if `optimize` is 'tracks'.
    min_elevation : float, default 8.0
        Elevation limit. A dish takes no data below this. In degrees. It applies if `source` is 'set'.
        It applies if `optimize` is 'tracks'.
    time_limit : float, default 30.0
        Time limit. How long to search. In s. It applies if `source` is 'set'. It applies if `optimize`
        is 'sidelobe' or 'coverage' or 'tracks'.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit. It applies if `source` is 'set'. It applies if `optimize` is
        'sidelobe' or 'coverage' or 'tracks'.
    seed : int, default 1
        Random seed. The same seed gives the same result. It applies if `source` is 'set'. It applies if
        `optimize` is 'sidelobe' or 'coverage' or 'tracks'.
    preset : Literal['LC3', 'LC4', 'LC5', 'LC6', 'LC9s', 'LC9m', 'LC9b', 'telescope', 'LM3', 'M9', 'K20'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.latin(preset='LC5')
    """

def hadamard(
    *,
    size: str | Sequence[Any] = '16x16',
    elements: int | None = None,
    spacing: float | str = 0.5,
    time_limit: float = 20.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['paper-120', 'paper-136', '8x8', '12x12', '32x32', '32x8'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Hadamard set.

    A half-filled plane with the full grid's beamwidth, and low sidelobes at every scan angle.

    Parameters
    ----------
    size : str | Sequence[Any], default '16x16'
        Lattice. One of 4x4, 6x6, 8x8, 12x12, 16x16, 24x24, 32x32, 8x2, 12x3, 16x4, 24x6, 32x8.
    elements : int | None, default None
        Elements. 2u² − u or 2u² + u, on a lattice of 4u² nodes. None: the smaller count.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    time_limit : float, default 20.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['paper-120', 'paper-136', '8x8', '12x12', '32x32', '32x8'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.hadamard(size='8x8', iterations=4)
    """

def radial(
    *,
    sized_by: Literal['rings', 'gain'] = 'rings',
    rings: int = 9,
    step: float | str = 0.45,
    gain: float = 25.0,
    efficiency: float = 0.7,
    scan_sector: float | str | tuple[float, float] = 30.0,
    scan_about: tuple[float, float] | None = None,
    added: int = 4,
    centre: bool = False,
    radii: Sequence[float | str] | float | str | None = None,
    rotations: Sequence[float] | float | str | None = None,
    optimize: bool = False,
    min_spacing: float | str | None = None,
    time_limit: float = 30.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['paper', 'paper-spacing-table', 'from-gain', 'optimised'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Radial grid.

    Concentric rings whose pattern is the same in every plane, down to about −35 dB.

    Parameters
    ----------
    sized_by : Literal['rings', 'gain'], default 'rings'
        Sized by. Rings and step, or the gain and scan sector required.
    rings : int, default 9
        Rings. How many rings. It applies if `sized_by` is 'rings'.
    step : float | str, default 0.45
        Radial step. Ring n has n times this radius. In wavelengths, or a text with a unit. It applies
        if `sized_by` is 'rings'.
    gain : float, default 25.0
        Gain. Required, at broadside: G = η(2πa)². In dBi. It applies if `sized_by` is 'gain'.
    efficiency : float, default 0.7
        Efficiency. The aperture efficiency, η. It applies if `sized_by` is 'gain'.
    scan_sector : float | str | tuple[float, float], default 30.0
        Scan sector. Its beams are to be free of grating lobes. Two half-angles, such as 60x20, make it
        oblong. In degrees. It applies if `sized_by` is 'gain'.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside. It applies if
        `sized_by` is 'gain'.
    added : int, default 4
        Added per ring. Ring n has n times this many elements.
    centre : bool, default False
        Centre element. Add one element in the middle.
    radii : Sequence[float | str] | float | str | None, default None
        Radii. One for each ring. In wavelengths, or a text with a unit. None: by step. It applies if
        `sized_by` is 'rings'.
    rotations : Sequence[float] | float | str | None, default None
        Rotations. One for each ring. In degrees. None: none.
    optimize : bool, default False
        Optimise. Move and turn the rings to lower the sidelobes; the outer radius stays.
    min_spacing : float | str | None, default None
        Min. spacing. No two elements come closer. In wavelengths, or a text with a unit. None: ¾ of the
        largest. It applies if `optimize` is True.
    time_limit : float, default 30.0
        Time limit. How long to search. In s. It applies if `optimize` is True.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit. It applies if `optimize` is True.
    seed : int, default 1
        Random seed. The same seed gives the same result. It applies if `optimize` is True.
    preset : Literal['paper', 'paper-spacing-table', 'from-gain', 'optimised'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.radial(rings=9, step=0.45)
    """

def free(
    *,
    elements: int = 64,
    goal: Literal['pattern', 'tracks'] = 'pattern',
    declinations: Sequence[float] | float | str | None = None,
    hours: float = 4.0,
    latitude: float | None = None,
    resolution: float | None = None,
    field: float | None = None,
    min_elevation: float = 8.0,
    outline: Literal['circle', 'line', 'rectangle', 'polygon', 'ball'] = 'circle',
    radius: float | str | None = None,
    length: float | str | None = None,
    width: float | str | None = None,
    corners: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    min_spacing: float | str = 0.5,
    max_beamwidth: float | None = None,
    scan_sector: float | str | tuple[float, float] = 0.0,
    scan_about: tuple[float, float] | None = None,
    symmetry: Literal['none', 'rotational', 'mirror'] = 'none',
    order: int = 3,
    keep_out: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    keep_out_box: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    fixed: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    count_element: bool = False,
    amplitude_range: float = 0.0,
    phase_bits: int | None = None,
    attenuator_step: float | None = None,
    phase_error: float = 0.0,
    amplitude_error: float = 0.0,
    position_error: float | str = 0.0,
    failed: float = 0.0,
    yield_percent: float = 90.0,
    time_limit: float = 20.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['disc-100', 'line-78', 'camera-64', 'telescope-27', 'ball-128'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Free positions.

    Each element anywhere within an outline: the lowest sidelobes for a beamwidth, sector and band.

    Parameters
    ----------
    elements : int, default 64
        Elements. How many to place, the fixed ones included.
    goal : Literal['pattern', 'tracks'], default 'pattern'
        Goal. Whose sidelobe is lowered: the pattern's, or that of a telescope's synthesised beam.
    declinations : Sequence[float] | float | str | None, default None
        Declinations. Of the sources for which the synthesised beam must be good. In degrees. None: the
        latitude. It applies if `goal` is 'tracks'.
    hours : float, default 4.0
        Hours. The length of the track; 0 is a snapshot. In hours. It applies if `goal` is 'tracks'.
    latitude : float | None, default None
        Latitude. Of the site. In degrees. None: the site's. It applies if `goal` is 'tracks'.
    resolution : float | None, default None
        Resolution. The synthesised beam is no wider than this, in any cut at any of the declinations.
        In arcseconds. None: by the outline. It applies if `goal` is 'tracks'.
    field : float | None, default None
        Field. The radius of sky in which the beam's sidelobes count. In arcseconds. None: 15 beams. It
        applies if `goal` is 'tracks'.
    min_elevation : float, default 8.0
        Elevation limit. A dish takes no data below this. In degrees. It applies if `goal` is 'tracks'.
    outline : Literal['circle', 'line', 'rectangle', 'polygon', 'ball'], default 'circle'
        Outline. What holds the elements.
    radius : float | str | None, default None
        Radius. Of the circle or ball. In wavelengths, or a text with a unit. None: by the count. It
        applies if `outline` is 'circle' or 'ball'.
    length : float | str | None, default None
        Length. Along x. In wavelengths, or a text with a unit. None: by the count. It applies if
        `outline` is 'line' or 'rectangle'.
    width : float | str | None, default None
        Width. Along y. In wavelengths, or a text with a unit. None: the length. It applies if `outline`
        is 'rectangle'.
    corners : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Corners. Of the polygon, in order. Each row is (x, y). The name of a table's file will do too.
        In wavelengths, or a text with a unit. It applies if `outline` is 'polygon'.
    min_spacing : float | str, default 0.5
        Min. spacing. No two elements are closer. In wavelengths, or a text with a unit.
    max_beamwidth : float | None, default None
        Max. beamwidth. Half-power width of the widest cut at broadside, at the band's lowest frequency.
        In degrees. None: 1.2 × filled.
    scan_sector : float | str | tuple[float, float], default 0.0
        Scan sector. Keep sidelobes low for beams this far out. In a ball: 0, or 180 for all beams. Two
        half-angles, such as 60x20, make it oblong. In degrees.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside. It applies if `outline`
        is 'circle' or 'line' or 'rectangle' or 'polygon'.
    symmetry : Literal['none', 'rotational', 'mirror'], default 'none'
        Symmetry. About the centre, or across the y axis. It applies if `outline` is 'circle' or 'line'
        or 'rectangle' or 'polygon'.
    order : int, default 3
        Order. Of the rotational symmetry. It applies if `symmetry` is 'rotational'.
    keep_out : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out circles. No element lies inside. Each row is (x, y, radius). The name of a table's file
        will do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or
        'line' or 'rectangle' or 'polygon'.
    keep_out_box : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out boxes. No element lies between these corners. Each row is (x0, y0, x1, y1). The name of
        a table's file will do too. In wavelengths, or a text with a unit. It applies if `outline` is
        'circle' or 'line' or 'rectangle' or 'polygon'.
    fixed : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Fixed elements. These stay where they are. Each row is (x, y). The name of a table's file will
        do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or 'line' or
        'rectangle' or 'polygon'.
    count_element : bool, default False
        Count the element. Let the element's pattern weaken the sidelobes far from its normal. It
        applies if `outline` is 'circle' or 'line' or 'rectangle' or 'polygon'.
    amplitude_range : float, default 0.0
        Amplitude range. Amplitudes may differ by this much. In dB.
    phase_bits : int | None, default None
        Phase bits. The phase shifters have this many bits. None: exact.
    attenuator_step : float | None, default None
        Attenuator step. The attenuators' least change. In dB. None: exact.
    phase_error : float, default 0.0
        Phase error. RMS, normal. In degrees.
    amplitude_error : float, default 0.0
        Amplitude error. RMS, normal in dB. In dB.
    position_error : float | str, default 0.0
        Position error. RMS along each axis, normal. In wavelengths, or a text with a unit.
    failed : float, default 0.0
        Failed elements. The chance that each is dead. In %.
    yield_percent : float, default 90.0
        Yield. The share of builds with those errors that must pass. In %.
    time_limit : float, default 20.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['disc-100', 'line-78', 'camera-64', 'telescope-27', 'ball-128'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.free(elements=32, max_beamwidth=14, scan_sector=20, iterations=20)
    """

def mimo(
    *,
    tx: int = 12,
    rx: int = 16,
    outline: Literal['circle', 'line', 'rectangle', 'polygon', 'ball'] = 'circle',
    radius: float | str | None = None,
    length: float | str | None = None,
    width: float | str | None = None,
    corners: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    min_spacing: float | str = 0.5,
    max_beamwidth: float | None = None,
    scan_sector: float | str | tuple[float, float] = 0.0,
    scan_about: tuple[float, float] | None = None,
    symmetry: Literal['none', 'rotational', 'mirror'] = 'none',
    order: int = 3,
    keep_out: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    keep_out_box: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    fixed: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    count_element: bool = False,
    amplitude_range: float = 0.0,
    phase_bits: int | None = None,
    attenuator_step: float | None = None,
    phase_error: float = 0.0,
    amplitude_error: float = 0.0,
    position_error: float | str = 0.0,
    failed: float = 0.0,
    yield_percent: float = 90.0,
    time_limit: float = 20.0,
    iterations: int | None = None,
    seed: int = 1,
    azimuth_width: float | None = None,
    elevation_width: float | None = None,
    tx_footprint: Sequence[float | str] | float | str | None = None,
    rx_footprint: Sequence[float | str] | float | str | None = None,
    gap: float | str | None = None,
    tx_area: Sequence[float | str] | float | str | None = None,
    rx_area: Sequence[float | str] | float | str | None = None,
    row_distance: float | str = 0.0,
    grid: bool = False,
    fixed_tx: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    fixed_rx: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    preset: Literal['line-12x16', 'line-8x8', 'plane-12x16', 'imaging-board'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""MIMO radar.

    Transmitters and receivers placed together, for the lowest two-way sidelobe on a real board.

    Parameters
    ----------
    tx : int, default 12
        Transmitters. How many to place, the fixed ones included.
    rx : int, default 16
        Receivers. How many to place, the fixed ones included.
    outline : Literal['circle', 'line', 'rectangle', 'polygon', 'ball'], default 'circle'
        Outline. What holds the elements.
    radius : float | str | None, default None
        Radius. Of the circle or ball. In wavelengths, or a text with a unit. None: by the count. It
        applies if `outline` is 'circle' or 'ball'.
    length : float | str | None, default None
        Length. Along x. In wavelengths, or a text with a unit. None: by the count. It applies if
        `outline` is 'line' or 'rectangle'.
    width : float | str | None, default None
        Width. Along y. In wavelengths, or a text with a unit. None: the length. It applies if `outline`
        is 'rectangle'.
    corners : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Corners. Of the polygon, in order. Each row is (x, y). The name of a table's file will do too.
        In wavelengths, or a text with a unit. It applies if `outline` is 'polygon'.
    min_spacing : float | str, default 0.5
        Min. spacing. No two elements are closer. In wavelengths, or a text with a unit.
    max_beamwidth : float | None, default None
        Max. beamwidth. Half-power width of the widest cut at broadside, at the band's lowest frequency.
        In degrees. None: 1.2 × filled.
    scan_sector : float | str | tuple[float, float], default 0.0
        Scan sector. Keep sidelobes low for beams this far out. In a ball: 0, or 180 for all beams. Two
        half-angles, such as 60x20, make it oblong. In degrees.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside. It applies if `outline`
        is 'circle' or 'line' or 'rectangle' or 'polygon'.
    symmetry : Literal['none', 'rotational', 'mirror'], default 'none'
        Symmetry. About the centre, or across the y axis. It applies if `outline` is 'circle' or 'line'
        or 'rectangle' or 'polygon'.
    order : int, default 3
        Order. Of the rotational symmetry. It applies if `symmetry` is 'rotational'.
    keep_out : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out circles. No element lies inside. Each row is (x, y, radius). The name of a table's file
        will do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or
        'line' or 'rectangle' or 'polygon'.
    keep_out_box : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out boxes. No element lies between these corners. Each row is (x0, y0, x1, y1). The name of
        a table's file will do too. In wavelengths, or a text with a unit. It applies if `outline` is
        'circle' or 'line' or 'rectangle' or 'polygon'.
    fixed : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Fixed elements. These stay where they are. Each row is (x, y). The name of a table's file will
        do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or 'line' or
        'rectangle' or 'polygon'.
    count_element : bool, default False
        Count the element. Let the element's pattern weaken the sidelobes far from its normal. It
        applies if `outline` is 'circle' or 'line' or 'rectangle' or 'polygon'.
    amplitude_range : float, default 0.0
        Amplitude range. Amplitudes may differ by this much. In dB.
    phase_bits : int | None, default None
        Phase bits. The phase shifters have this many bits. None: exact.
    attenuator_step : float | None, default None
        Attenuator step. The attenuators' least change. In dB. None: exact.
    phase_error : float, default 0.0
        Phase error. RMS, normal. In degrees.
    amplitude_error : float, default 0.0
        Amplitude error. RMS, normal in dB. In dB.
    position_error : float | str, default 0.0
        Position error. RMS along each axis, normal. In wavelengths, or a text with a unit.
    failed : float, default 0.0
        Failed elements. The chance that each is dead. In %.
    yield_percent : float, default 90.0
        Yield. The share of builds with those errors that must pass. In %.
    time_limit : float, default 20.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    azimuth_width : float | None, default None
        Max. width in azimuth. The two-way half-power width in the xz plane. In degrees. None: the max.
        beamwidth. It applies if `outline` is 'circle' or 'rectangle' or 'polygon'.
    elevation_width : float | None, default None
        Max. width in elevation. The two-way half-power width in the yz plane. In degrees. None: the
        max. beamwidth. It applies if `outline` is 'circle' or 'rectangle' or 'polygon'.
    tx_footprint : Sequence[float | str] | float | str | None, default None
        Tx footprint. Its width along x and its height along y. It must lie within the outline, and
        overlap no other. In wavelengths, or a text with a unit. None: a point. It applies if `outline`
        is 'circle' or 'line' or 'rectangle' or 'polygon'.
    rx_footprint : Sequence[float | str] | float | str | None, default None
        Rx footprint. Its width along x and its height along y. It must lie within the outline, and
        overlap no other. In wavelengths, or a text with a unit. None: a point. It applies if `outline`
        is 'circle' or 'line' or 'rectangle' or 'polygon'.
    gap : float | str | None, default None
        Gap between kinds. The least clear distance between a transmitter and a receiver, from footprint
        to footprint. In wavelengths, or a text with a unit. None: none.
    tx_area : Sequence[float | str] | float | str | None, default None
        Tx area. The transmitters lie within x₀, y₀, x₁, y₁ too. On a line, give x₀ and x₁. In
        wavelengths, or a text with a unit. None: the whole outline. It applies if `outline` is 'circle'
        or 'line' or 'rectangle' or 'polygon'.
    rx_area : Sequence[float | str] | float | str | None, default None
        Rx area. The receivers lie within x₀, y₀, x₁, y₁ too. On a line, give x₀ and x₁. In wavelengths,
        or a text with a unit. None: the whole outline. It applies if `outline` is 'circle' or 'line' or
        'rectangle' or 'polygon'.
    row_distance : float | str, default 0.0
        Rx row at y. The receivers lie on a parallel line this far away, which changes no pattern. In
        wavelengths, or a text with a unit. It applies if `outline` is 'line'.
    grid : bool, default False
        Half-wave grid. Every element lies on a multiple of 0.5 λ, so that an FFT can form the beams. It
        applies if `outline` is 'circle' or 'line' or 'rectangle' or 'polygon'.
    fixed_tx : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Fixed transmitters. These stay where they are. Each row is (x, y). The name of a table's file
        will do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or
        'line' or 'rectangle' or 'polygon'.
    fixed_rx : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Fixed receivers. These stay where they are. Each row is (x, y). The name of a table's file will
        do too. In wavelengths, or a text with a unit. It applies if `outline` is 'circle' or 'line' or
        'rectangle' or 'polygon'.
    preset : Literal['line-12x16', 'line-8x8', 'plane-12x16', 'imaging-board'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.mimo(tx=4, rx=6, outline='line', length=12, scan_sector=45, iterations=20)
    """

def thinned(
    *,
    size: str | Sequence[Any] = '16x16',
    elements: int | None = None,
    spacing: float | str = 0.5,
    grid: Literal['rectangular', 'hexagonal'] = 'rectangular',
    outline: Literal['rectangle', 'circle', 'ellipse'] = 'rectangle',
    max_beamwidth: float | None = None,
    scan_sector: float | str | tuple[float, float] = 0.0,
    scan_about: tuple[float, float] | None = None,
    symmetry: Literal['none', 'point', 'mirror', 'quadrant'] = 'none',
    keep_out: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    keep_out_box: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    fixed: Sequence[Sequence[float | str]] | str | PathLike[str] = (),
    front: int = 1,
    time_limit: float = 30.0,
    iterations: int | None = None,
    seed: int = 1,
    preset: Literal['16x16', '16x16-scan-30', '16x16-front', 'line-200', '100x100'] | None = None,
    start: Array | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Optimised thinning.

    The K nodes of a grid that give the lowest sidelobes for your beamwidth and scan sector.

    Parameters
    ----------
    size : str | Sequence[Any], default '16x16'
        Grid size. Columns and rows; 200x1 is a line.
    elements : int | None, default None
        Elements. Exactly this many nodes are used. None: half.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    grid : Literal['rectangular', 'hexagonal'], default 'rectangular'
        Grid. The lattice to thin.
    outline : Literal['rectangle', 'circle', 'ellipse'], default 'rectangle'
        Outline. Keep the nodes inside the circle or ellipse that fits the grid.
    max_beamwidth : float | None, default None
        Max. beamwidth. Half-power width of the widest cut at broadside. In degrees. None: 1.2 × filled
        grid.
    scan_sector : float | str | tuple[float, float], default 0.0
        Scan sector. Sidelobes stay low for beams this far from its centre. Two half-angles, such as
        60x20, make it oblong. In degrees.
    scan_about : tuple[float, float] | None, default None
        Scan about. θ and φ of the sector's centre. In degrees. None: broadside.
    symmetry : Literal['none', 'point', 'mirror', 'quadrant'], default 'none'
        Symmetry. Through the centre, across the y axis, or across both axes.
    keep_out : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out circles. No element lies inside. Each row is (x, y, radius). The name of a table's file
        will do too. In wavelengths, or a text with a unit.
    keep_out_box : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Keep-out boxes. No element lies between these corners. Each row is (x0, y0, x1, y1). The name of
        a table's file will do too. In wavelengths, or a text with a unit.
    fixed : Sequence[Sequence[float | str]] | str | PathLike[str], default ()
        Fixed elements. The node nearest each point is always used. Each row is (x, y). The name of a
        table's file will do too. In wavelengths, or a text with a unit.
    front : int, default 1
        Designs. Above 1, a front that trades beamwidth for sidelobe; they share the time.
    time_limit : float, default 30.0
        Time limit. How long to search. In s.
    iterations : int | None, default None
        Iterations. Run this many iterations instead of a time limit, for a result that repeats exactly.
        None: use the time limit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    preset : Literal['16x16', '16x16-scan-30', '16x16-front', 'line-200', '100x100'] | None, default None
        A published or useful case. Other keywords override it.
    start : Array | None, default None
        An array for the search to continue from.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.thinned(size='10x10', elements=56, iterations=8)
    """

def difference_set(
    *,
    set: str | Sequence[Any] = 'singer-63-31-15',
    modulus: int | None = None,
    complement: bool = False,
    size: str | Sequence[Any] = 'line',
    spacing: float | str = 0.5,
    time_limit: float = 30.0,
    preset: Literal['line-63', 'line-199', 'rectangle-9x7', 'rectangle-19x17', 'rectangle-33x31'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Difference-set thinning.

    A line or rectangle thinned by a cyclic difference set: even, predictable sidelobes.

    Parameters
    ----------
    set : str | Sequence[Any], default 'singer-63-31-15'
        Set. Pick one (family-v-k-λ), or type its members, such as 1 2 4 mod 7.
    modulus : int | None, default None
        Modulus. v of a typed set. None: from the set.
    complement : bool, default False
        Complement. Use the nodes that are not in the set.
    size : str | Sequence[Any], default 'line'
        Lattice. 'line', or sides with no common factor whose product is v, such as 9x7.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    time_limit : float, default 30.0
        Time limit. How long to search. In s.
    preset : Literal['line-63', 'line-199', 'rectangle-9x7', 'rectangle-19x17', 'rectangle-33x31'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.difference_set(set='singer-63-31-15')
    """

def line(
    *,
    elements: int = 16,
    spacing: float | str = 0.5,
    preset: Literal['half-wave', 'endfire'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Line.

    Evenly spaced along x: a fan beam, and the simplest case to check by hand.

    Parameters
    ----------
    elements : int, default 16
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between neighbours. In wavelengths, or a text with a unit.
    preset : Literal['half-wave', 'endfire'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.line(elements=16, spacing=0.5)
    """

def rectangular(
    *,
    size: str | Sequence[Any] = '16x16',
    spacing: float | str = 0.5,
    row_spacing: float | str | None = None,
    outline: Literal['rectangle', 'circle', 'ellipse', 'disc'] = 'rectangle',
    radius: float | str = 4.0,
    centre: Literal['node', 'edge', 'cell'] = 'node',
    preset: Literal['square', 'circular', 'elliptical'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Rectangular grid.

    The usual filled planar array, to compare the others against.

    Parameters
    ----------
    size : str | Sequence[Any], default '16x16'
        Size. Columns along x, and rows along y. It applies if `outline` is 'rectangle' or 'circle' or
        'ellipse'.
    spacing : float | str, default 0.5
        Spacing. Between neighbours in a row. In wavelengths, or a text with a unit.
    row_spacing : float | str | None, default None
        Row spacing. Between rows. In wavelengths, or a text with a unit. None: regular.
    outline : Literal['rectangle', 'circle', 'ellipse', 'disc'], default 'rectangle'
        Outline. Keep the nodes inside the circle or ellipse that fits the grid, or a disc of any
        radius.
    radius : float | str, default 4.0
        Radius. Of the disc. In wavelengths, or a text with a unit. It applies if `outline` is 'disc'.
    centre : Literal['node', 'edge', 'cell'], default 'node'
        Centre. Where the disc's centre lies on the grid. It applies if `outline` is 'disc'.
    preset : Literal['square', 'circular', 'elliptical'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.rectangular(spacing=0.5, outline='rectangle')
    """

def hexagonal(
    *,
    size: str | Sequence[Any] = '16x16',
    spacing: float | str = 0.5,
    row_spacing: float | str | None = None,
    outline: Literal['rectangle', 'circle', 'ellipse', 'disc'] = 'rectangle',
    radius: float | str = 4.0,
    centre: Literal['node', 'edge', 'cell'] = 'node',
    preset: Literal['circular'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Hexagonal grid.

    Needs 13 % fewer elements than a square grid for the same scan without grating lobes.

    Parameters
    ----------
    size : str | Sequence[Any], default '16x16'
        Size. Columns along x, and rows along y. It applies if `outline` is 'rectangle' or 'circle' or
        'ellipse'.
    spacing : float | str, default 0.5
        Spacing. Between neighbours in a row. In wavelengths, or a text with a unit.
    row_spacing : float | str | None, default None
        Row spacing. Between rows. In wavelengths, or a text with a unit. None: regular.
    outline : Literal['rectangle', 'circle', 'ellipse', 'disc'], default 'rectangle'
        Outline. Keep the nodes inside the circle or ellipse that fits the grid, or a disc of any
        radius.
    radius : float | str, default 4.0
        Radius. Of the disc. In wavelengths, or a text with a unit. It applies if `outline` is 'disc'.
    centre : Literal['node', 'edge', 'cell'], default 'node'
        Centre. Where the disc's centre lies on the grid. It applies if `outline` is 'disc'.
    preset : Literal['circular'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.hexagonal(spacing=0.5, outline='rectangle')
    """

def ring(
    *,
    elements: int = 64,
    spacing: float | str = 0.5,
    radius: float | str | None = None,
    preset: Literal['in-plane'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Single ring.

    The same beam at every azimuth, at the price of high sidelobes.

    Parameters
    ----------
    elements : int, default 64
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between the closest elements. In wavelengths, or a text with a unit.
    radius : float | str | None, default None
        Radius. If given, it takes the place of the spacing. In wavelengths, or a text with a unit.
        None: by spacing.
    preset : Literal['in-plane'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.ring(elements=64, spacing=0.5)
    """

def sunflower(
    *,
    elements: int = 64,
    spacing: float | str = 0.5,
    radius: float | str | None = None,
    preset: Literal['sparse'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Sunflower spiral.

    Even density with no lattice, so wide spacings give no grating lobes.

    Parameters
    ----------
    elements : int, default 64
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between the closest elements. In wavelengths, or a text with a unit.
    radius : float | str | None, default None
        Radius. If given, it takes the place of the spacing. In wavelengths, or a text with a unit.
        None: by spacing.
    preset : Literal['sparse'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.sunflower(elements=64, spacing=0.5)
    """

def cylinder(
    *,
    elements: int = 32,
    rings: int = 8,
    spacing: float | str = 0.5,
    radius: float | str | None = None,
    preset: Literal['horizon'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Cylinder.

    Stacked rings whose elements face outwards, for coverage all round the horizon.

    Parameters
    ----------
    elements : int, default 32
        On each ring. Elements on each ring.
    rings : int, default 8
        Rings. Stacked along z.
    spacing : float | str, default 0.5
        Spacing. Between rings, and between neighbours on a ring. In wavelengths, or a text with a unit.
    radius : float | str | None, default None
        Radius. If given, it takes the place of the spacing. In wavelengths, or a text with a unit.
        None: by spacing.
    preset : Literal['horizon'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.cylinder(elements=32, rings=8)
    """

def sphere_surface(
    *,
    elements: int = 256,
    spacing: float | str = 0.5,
    radius: float | str | None = None,
    preset: Literal['1024'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Sphere's surface.

    Evenly over a sphere, facing outwards: the same beam in every direction.

    Parameters
    ----------
    elements : int, default 256
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between the closest elements. In wavelengths, or a text with a unit.
    radius : float | str | None, default None
        Radius. The radius of the sphere. If given, it takes the place of the spacing. In wavelengths,
        or a text with a unit. None: by spacing.
    preset : Literal['1024'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.sphere_surface(elements=256, spacing=0.5)
    """

def dome(
    *,
    elements: int = 256,
    spacing: float | str = 0.5,
    radius: float | str | None = None,
    cap: float = 90.0,
    preset: Literal['hemisphere'] | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Dome.

    A cap of a sphere, which scans to the horizon with little loss.

    Parameters
    ----------
    elements : int, default 256
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between the closest elements. In wavelengths, or a text with a unit.
    radius : float | str | None, default None
        Radius. The radius of the sphere. If given, it takes the place of the spacing. In wavelengths,
        or a text with a unit. None: by spacing.
    cap : float, default 90.0
        Cap. How far the dome reaches from +z. In degrees.
    preset : Literal['hemisphere'] | None, default None
        A published or useful case. Other keywords override it.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.dome(elements=256, spacing=0.5)
    """

def underbrink(
    *,
    arms: int = 7,
    per_arm: int = 9,
    radius: float | str = 8.0,
    inner_radius: float | str | None = None,
    spiral_angle: float = 56.25,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Multi-arm spiral.

    Underbrink's spiral, the usual microphone array for a wide band.

    Parameters
    ----------
    arms : int, default 7
        Arms. An odd count repeats fewer baselines.
    per_arm : int, default 9
        On each arm. How many elements.
    radius : float | str, default 8.0
        Radius. The radius of the whole aperture. In wavelengths, or a text with a unit.
    inner_radius : float | str | None, default None
        Inner radius. The radius of the innermost ring. In wavelengths, or a text with a unit. None: a
        tenth.
    spiral_angle : float, default 56.25
        Spiral angle. Between an arm and the radius. In degrees.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.underbrink(arms=7, per_arm=9)
    """

def random_disc(
    *,
    elements: int = 256,
    radius: float | str = 7.0,
    min_spacing: float | str = 0.5,
    seed: int = 1,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Random disc.

    Elements at random with a minimum spacing, as in the stations of radio telescopes.

    Parameters
    ----------
    elements : int, default 256
        Elements. How many elements.
    radius : float | str, default 7.0
        Radius. The radius of the disc. In wavelengths, or a text with a unit.
    min_spacing : float | str, default 0.5
        Min. spacing. No two elements are closer. In wavelengths, or a text with a unit.
    seed : int, default 1
        Random seed. The same seed gives the same result.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.random_disc(elements=256, radius=7.0)
    """

def nested(
    *,
    elements: int = 12,
    spacing: float | str = 0.5,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Nested line.

    A dense line inside a sparse one covers about N²/4 baselines with no hole (Pal and Vaidyanathan,
    2010).

    Parameters
    ----------
    elements : int, default 12
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.nested(elements=12, spacing=0.5)
    """

def coprime(
    *,
    m: int = 4,
    n: int = 5,
    extended: bool = True,
    spacing: float | str = 0.5,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Coprime line.

    Two sparse lines whose grating lobes never meet (Vaidyanathan and Pal, 2011).

    Parameters
    ----------
    m : int, default 4
        M. One line has 2M elements, N spacings apart.
    n : int, default 5
        N. The other has N elements, M spacings apart.
    extended : bool, default True
        Extended. Without it, the first line has only M elements.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.coprime(m=4, n=5)
    """

def min_redundancy(
    *,
    elements: int = 12,
    spacing: float | str = 0.5,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Minimum-redundancy line.

    The longest known line that holds every baseline up to its length (Moffet, 1968).

    Parameters
    ----------
    elements : int, default 12
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.min_redundancy(elements=12, spacing=0.5)
    """

def golomb(
    *,
    elements: int = 12,
    spacing: float | str = 0.5,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""Golomb ruler.

    A short line in which no baseline occurs twice.

    Parameters
    ----------
    elements : int, default 12
        Elements. How many elements.
    spacing : float | str, default 0.5
        Spacing. Between neighbouring nodes of the grid. In wavelengths, or a text with a unit.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.golomb(elements=12, spacing=0.5)
    """

def ports(
    *,
    patterns: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
    positions: str | PathLike[str] | None = None,
    phase_origin: Literal['common', 'own'] | None = None,
    incident_power: float | None = None,
    unit: str | None = None,
    columns: str | None = None,
    job: Job | None = None,
    **options: Unpack[_Options],
) -> Result:
    r"""A solver's ports.

    A coupled array from a field solver's pattern of each port, and its S matrix.

    Parameters
    ----------
    patterns : str | PathLike[str] | Sequence[str | PathLike[str]], default ()
        A file for each port; or a folder, HFSS's index or PyAEDT's JSON.
    positions : str | PathLike[str] | None, default None
        A layout with an element for each port.
    phase_origin : Literal['common', 'own'] | None, default None
        Of the patterns. The default finds it from their phases.
    incident_power : float | None, default None
        In watts, for fields in volts whose file states none.
    unit : str | None, default None
        Of the positions' lengths, if their file states none.
    columns : str | None, default None
        What each column of the positions holds, if their file does not say.
    job : Job | None, default None
        Follows the work, and can end it from another thread.
    **options
        The conditions, the element and the command, as for `adjust`: steer, frequency, wavelength,
        medium, wave_speed, rescale, band, resteer, beam_polarization, active_within, element, exponent,
        omni_share, dipole_axis, hand, patch_length, patch_width, dipole_length, wire_radius, impedance,
        element_beamwidth, azimuth_beamwidth, elevation_beamwidth, front_to_back, nominal_gain,
        ground_height, pattern_angles, pattern_levels, pattern_columns, pattern_variation, orient,
        normal, roll, roll_step, orient_seed, amplifiers, element_power, fixed_loss, noise_figure,
        sky_temperature, ground_temperature, tilt, tilt_phi, site, observatory, diameter, element_file,
        touchstone, weights, disable, tile_design.

    Returns
    -------
    Result
        The `array`, with the method's own `figures`, `warnings` and `tables`.
    """
