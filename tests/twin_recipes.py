"""Small recipes for everything that the product registers. A test fails when a method has none.

A recipe is a dictionary of options by their Python names, and the walk draws one from each method's list. Arrays
have about 6 to 24 elements and searches make one iteration, so that a step stays quick.
"""

from twin import Element

SEARCH = {"iterations": 1}
MOST_WIRES = 9  # Up to here the product solves for every node as the twin does, and the twin is quick.

LAYOUTS = {
    "line": [{"elements": 8}, {"elements": 6, "spacing": 0.6}, {"elements": 16, "spacing": 0.45}],
    "rectangular": [{"size": "4x4"}, {"size": "4x2", "spacing": 0.6}, {"size": "6x4", "outline": "ellipse"}],
    "hexagonal": [{"size": "3x3", "spacing": 0.65}, {"size": "5x5", "outline": "circle"}],
    "ring": [{"elements": 8, "spacing": 0.6}, {"elements": 12}],
    "sunflower": [{"elements": 8, "spacing": 0.6}, {"elements": 16}],
    "cylinder": [{"elements": 8, "rings": 2}, {"elements": 4, "rings": 2, "spacing": 0.65}],
    "sphere-surface": [{"elements": 8, "spacing": 0.6}, {"elements": 16}],
    "dome": [{"elements": 8, "spacing": 0.6}, {"elements": 18}],
    "underbrink": [{"arms": 3, "per_arm": 4, "radius": 1.3}],
    "random-disc": [{"elements": 8, "radius": 1.2, "min_spacing": 0.6}, {"elements": 14, "radius": 1.4, "seed": 2}],
    "nested": [{"elements": 6, "spacing": 0.4}],
    "coprime": [{"m": 2, "n": 3}],
    "min-redundancy": [{"elements": 6, "spacing": 0.4}],
    "golomb": [{"elements": 6, "spacing": 0.3}],
    "difference-set": [{"set": "0 1 2 4 5 8 10 mod 15"}],
    "sphere": [{"elements": 8, "radius": 1.0}, {"elements": 12, "radius": 1.2, "optimize": "beam", **SEARCH}],
    "latin": [{"source": "magic", "order": 3}],
    "hadamard": [{"size": "6x6", **SEARCH}],
    "radial": [{"rings": 2}],
    "thinned": [{"size": "5x5", "elements": 14, **SEARCH}],
    "free": [{"elements": 8, "radius": 1.1, **SEARCH}, {"elements": 7, "outline": "line", "length": 4, **SEARCH}],
}
# Grids are drawn more often than the rest, because tiles and separable tapers need them.
COMMON_LAYOUTS = ["line", "rectangular", "rectangular", "dome", "ports"]

# Sizes are in wavelengths here. The walk turns them into metres, and always states them all.
WIRE = {"dipole_length": 0.47, "wire_radius": 0.001}
ELEMENTS = {
    "isotropic": [Element()],
    "cosine": [Element("cosine", exponent=1.0), Element("cosine", exponent=1.5)],
    "cardioid": [Element("cardioid", omni_share=0.5), Element("cardioid", omni_share=0.25)],
    "short-dipole": [
        Element("short-dipole", dipole_axis="y"),
        Element("short-dipole", dipole_axis="x", ground_height=0.2),
    ],
    "half-wave-dipole": [
        Element("half-wave-dipole", dipole_axis="x"),
        Element("half-wave-dipole", dipole_axis="y", ground_height=0.25),
    ],
    "crossed-dipole": [
        Element("crossed-dipole", hand="left"),
        Element("crossed-dipole", hand="right", ground_height=0.25),
    ],
    "loop": [Element("loop", dipole_axis="x"), Element("loop", dipole_axis="z", ground_height=0.3)],
    "patch": [
        Element("patch", dipole_axis="y", patch_length=0.33, patch_width=0.4),
        Element("patch", dipole_axis="x", patch_length=0.45, patch_width=0.3),
    ],
    "wire-dipole": [
        Element("wire-dipole", dipole_axis="y", impedance=50.0, **WIRE),
        Element("wire-dipole", dipole_axis="y", impedance=75.0, ground_height=0.25, **WIRE),
    ],
    "3gpp": [Element("3gpp", azimuth_beamwidth=65.0, elevation_beamwidth=50.0, front_to_back=30.0)],
    "gaussian": [Element("gaussian", element_beamwidth=70.0)],
    "imported": [Element("imported")],
}

ORIENTATIONS = {
    "layout": [{}, {"roll": 30}],
    "alike": [{"normal": (0, 0)}, {"normal": (20, 60)}],
    "outwards": [{}],
    "random": [{"orient_seed": 3}],
    "random-roll": [{"orient_seed": 2}],
    "sequential": [{"roll_step": 90}],
}

EXCITATIONS = {
    "taper": [
        {"kind": "taylor", "sidelobe": -25},
        {"kind": "chebyshev", "sidelobe": -22},
        {"kind": "hamming"},
        {"kind": "bayliss", "sidelobe": -22},
        {"kind": "bayliss", "sidelobe": -25},
    ],
    "max-directivity": [{}, {"controls": [(60, 0, -35)]}],
    "low-scattering": [{"controls": [(60, 180, -30)], "beam_loss": 1}],
    "mask": [{"beam_radius": 35}, {"beam_radius": 40, "nulls": [(70, 0, 3, -30)]}],
    "shaped": [{"flat": 12, "beam_radius": 45, "ripple": 2, **SEARCH}],
    "mvdr": [{"interferers": [(50, 0, 30)]}, {"interferers": [(55, 170, 30), (65, 40, 20)]}],
    "beams": [{"beams": [(50, 180, -3)]}],
    "max-gain": [{}],
}
# These take too long to be solved again for each of the many beams of a globe, a scan map or a sector.
SLOW_EXCITATIONS = ("mask", "shaped", "low-scattering")

STEPPED = {"phase_bits": 4, "attenuator_step": 0.5, "attenuator_range": 20}
FEEDS = {
    "elements": [
        {},
        {"phase_bits": 3},
        STEPPED,
        {"phase_bits": 5, "attenuator_step": 1, "rounding": "random"},
        {"element_control": "delay"},
        {"element_control": "delay", "attenuator_step": 0.5},
    ],
    "regular": [
        {"tile": "2x1", "subarray_control": "phase", "element_control": "none"},
        {"tile": "2x1", "subarray_control": "phase", "element_control": "none", **STEPPED},
        {"tile": "2x1", "subarray_control": "delay", "element_control": "none"},
        {"tile": "2x2", "subarray_control": "delay", "element_control": "phase", **STEPPED},
        {"groups": "sectors", "count": 4, "subarray_control": "phase", "element_control": "phase", "phase_bits": 3},
        {"groups": "sectors", "count": 3, "subarray_control": "phase", "element_control": "delay"},
        {"groups": "rings", "count": 2, "subarray_control": "delay", "element_control": "delay"},
        {"groups": "rings", "count": 2, "subarray_control": "none", "element_control": "phase"},
    ],
    "irregular": [
        {"tile_size": 2, "subarray_control": "phase", "phase_bits": 5, **SEARCH},
        {"tile_size": 2, "subarray_control": "delay", **SEARCH},
    ],
}
COMMON_FEEDS = ["elements", "regular"] * 2  # The irregular feed's search takes far longer.
# What each feed's elements and subarrays have where its recipe does not say.
FEED_CONTROLS = {
    "elements": {"element_control": "phase", "subarray_control": "none"},
    "regular": {},
    "irregular": {"element_control": "none"},
}

_NOISE = {"noise_figure": 1.5, "sky_temperature": 20, "ground_temperature": 280}
FRONT_ENDS = [
    {"amplifiers": "each", "element_power": 0.25, "fixed_loss": 0.7, "tilt": 0, "tilt_phi": 0, **_NOISE},
    {"amplifiers": "each", "element_power": 2, "fixed_loss": 0, "tilt": 65, "tilt_phi": 200, **_NOISE},
    {"amplifiers": "one", "element_power": 10, "fixed_loss": 1.2, "tilt": 35, "tilt_phi": 40, **_NOISE},
]

AIMS = [(0, 0), (12, 0), (20, 180), (25, 40), (33, 250), (40, 100)]
RESTEERS = ["amplitudes", "shift", "solve"]
FREQUENCY_RATIOS = [0.88, 0.95, 1.0, 1.04, 1.1]  # To the frequency that the hardware was built for.
WAVE_SPEEDS = {"vacuum": 299_792_458.0, "air": 343.0, "water": 1481.0}
REGIONS = ["auto", "sphere", "half-space", 55]
# The other polarisations are singular in some direction, which leaves their lobes undefined. They have their own step.
POLARIZATIONS = ["total", "total", "rhcp", "lhcp"]
BEAM_POLARIZATIONS = ["auto", "theta", "phi", "rhcp", "lhcp"]
ACTIVE_WITHIN_DEG = [75, 100]
