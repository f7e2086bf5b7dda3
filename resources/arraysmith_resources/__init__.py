"""The icon and the example designs, which packaging/make_resources.py makes, and the manual."""

from pathlib import Path

FOLDER = Path(__file__).parent
ICON = FOLDER / "icon.png"
MANUAL = FOLDER / "manual" / "index.html"  # MkDocs builds it from docs/.
# Title and one line about each, by file name.
EXAMPLES = {
    "crows-nest": ("Random spherical array", "128 elements that scan the whole sphere"),
    "latin-square": ("Latin square", "81 elements, 5,986 distinct baselines"),
    "telescope": ("Latin square as a telescope", "25 dishes with a 60″ beam, and their tracks"),
    "hadamard": ("Hadamard set", "The best that its class allows, at any scan angle"),
    "radial": ("Radial grid", "Nine rings with a round pattern"),
    "optimised-rings": ("Optimised rings", "The same elements, with far lower sidelobes"),
    "thinned": ("Optimised thinning", "120 of 256 nodes, pinned beside the Hadamard set"),
    "low-scattering": ("Two-stage synthesis", "Directivity first, then a lower cross-section"),
    "taylor-radar": ("Radar face", "A circular Taylor taper at 10 GHz, scanned to 30°"),
    "cylinder": ("Cylinder", "Outward elements, with nulls on two jammers"),
    "camera": ("Acoustic camera", "64 free microphones for 8 kHz and a 30° sector"),
    "station": ("Radio station", "256 dipoles over ground in 38 m, 50 to 350 MHz"),
    "tiled-panel": ("Tiled panel", "1,024 elements on 256 irregular subarrays"),
    "cosecant": ("Cosecant-squared beam", "Even returns from 10° to 45° of elevation"),
    "loops": ("Ball of loops", "The spherical array with its horizontal loops"),
    "circular-panel": ("Circularly polarised panel", "Crossed dipoles over ground, scanned to 25°"),
    "terminal": ("Ku-band terminal", "Meets its EIRP, G/T and mask out to 50° of scan"),
    "imaging-radar": ("77 GHz imaging radar", "12 transmitters and 16 receivers act as 192"),
}


OPENING_VIEWS = {"telescope": "tracks", "imaging-radar": "virtual"}  # The plot that an example is there to show.


def example_file(name: str) -> Path:
    return FOLDER / "examples" / f"{name}.json"


START_DESIGN = example_file("crows-nest")
START_PICTURE = START_DESIGN.with_suffix(".png")
