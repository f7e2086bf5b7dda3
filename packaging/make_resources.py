"""Makes the icon, and the example designs with their pictures. Run it in the project's environment."""

import io
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from arraysmith.base.job import Job
from arraysmith.base.quantities import SPEED_OF_LIGHT
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import search_subarrays, with_feed
from arraysmith.design.document import Analysed, Design, Document
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.recipe import Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import SiteSettings, with_site
from arraysmith.design.steps import layout_step, make_layout
from arraysmith.formats.designs.file import write_document
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.reading import read
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.element import Element
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.observation import Observation
from arraysmith.plots.scene_export import scene_picture
from arraysmith.plots.style import LIGHT, Display
from arraysmith.plots.surface import model_of
from arraysmith.plots.track_plots import all_observed, track_panels
from arraysmith.plots.views import picture
from arraysmith_resources import EXAMPLES, ICON, example_file


def design(method: str, preset: str | None, values: dict[str, Any], **parts: Any) -> Design:
    recipe = Recipe().changed(**parts)
    step, steer = layout_step(LAYOUTS[method], values, preset, recipe.conditions.wave)
    return assemble(
        LAYOUTS[method].title, recipe.changed(layout=step, steer=steer), make_layout(step, Job(), None, recipe.setting)
    )


def tiled_panel() -> Design:
    panel = design(
        "rectangular", None, {"size": "32x32", "steer": (15, 0)}, wavelength=SPEED_OF_LIGHT / 9.4e9,
        excitation=EXCITATIONS["taper"].step({"nbar": 4}),
    )  # fmt: skip
    step = FEEDS["irregular"].step({"phase_bits": 6})
    return with_feed(panel, step, search_subarrays(panel, step, Job()))


def terminal() -> Design:
    """The terminal of docs/power.md."""
    mask = "2 47 / 3 42.5 / 5 37 / 7 33.5 / 9.2 33.5 / 19 25.5 dBW"
    return design(
        "hexagonal",
        None,
        {"outline": "disc", "radius": 9.5, "spacing": 0.6, "steer": (35, 0)},
        wavelength=SPEED_OF_LIGHT / 14.25e9,
        element=Element("patch"),
        excitation=EXCITATIONS["taper"].step({"kind": "taylor-circular", "sidelobe": -22}),
        front_end=FrontEnd(element_power=0.03, fixed_loss=1, noise_figure=1.5, sky_temperature=15),
        requirements=Requirements(eirp=43, g_over_t=9, gain_limits=mask, scan_sector=50),
    )


def telescope() -> Design:
    square = design("latin", "telescope", {}, wavelength=SPEED_OF_LIGHT / 1.4e9)
    placed = with_site(square, SiteSettings(site=[-107.6, 34], diameter=12))
    return placed.with_recipe(observation=Observation(declination=30, field=900, sky="double"))


def buildable() -> dict[str, Callable[[], Design]]:
    camera = {"radius": "0.75m", "min_spacing": "50mm", "max_beamwidth": 1.755, "scan_sector": 30}
    station = {"elements": 256, "radius": "19m", "min_spacing": "1.5m", "scan_sector": 45, "max_beamwidth": 10.5}
    wanted = Requirements(max_beamwidth=1.755, sidelobe=-11.5, scan_sector=30)
    return {
        "camera": lambda: design("free", None, camera, wavelength=343 / 8e3, wave_speed=343.0, requirements=wanted),
        "station": lambda: design(
            "free",
            None,
            station,
            wavelength=SPEED_OF_LIGHT / 1.5e8,
            band=(5e7, 3.5e8),
            element=Element("short-dipole", axis="x", ground_height=0.14),
        ),
        "tiled-panel": tiled_panel,
        "terminal": terminal,
        "telescope": telescope,
        "imaging-radar": lambda: design(
            "mimo",
            "imaging-board",
            {"time_limit": 40},
            wavelength=SPEED_OF_LIGHT / 77e9,
            requirements=Requirements(sidelobe=-16, scan_sector="50x15"),
        ),
        "cosecant": lambda: design(
            "line", None, {"elements": 32}, excitation=EXCITATIONS["shaped"].step({}, "cosecant")
        ),
        "loops": lambda: design(
            "sphere", "paper", {}, element=Element("loop"), orientation=OrientationSettings(orient="alike")
        ),
        "circular-panel": lambda: design(
            "rectangular",
            None,
            {"size": "8x8", "steer": (25, 0)},
            element=Element("crossed-dipole", ground_height=0.25),
        ),
    }


def examples() -> dict[str, Document]:
    hadamard, radial = design("hadamard", "paper-120", {"time_limit": 60}), design("radial", "paper", {})
    cosine = Element("cosine")
    return {
        "crows-nest": Document(design("sphere", "paper", {})),
        "latin-square": Document(design("latin", "LC9m", {})),
        "hadamard": Document(hadamard),
        "radial": Document(radial),
        "optimised-rings": Document(
            design("radial", "optimised", {"time_limit": 10}), (replace(radial, name="Even rings"),)
        ),
        "thinned": Document(design("thinned", "16x16", {"time_limit": 10}), (hadamard,)),
        "low-scattering": Document(
            design(
                "line",
                None,
                {"elements": 10, "spacing": 0.35},
                excitation=EXCITATIONS["low-scattering"].step({}, "paper-10x0.35"),
            )
        ),
        "taylor-radar": Document(
            design(
                "rectangular",
                "circular",
                {"size": "24x24", "steer": (30, 0)},
                element=cosine,
                wavelength=SPEED_OF_LIGHT / 1e10,
                excitation=EXCITATIONS["taper"].step({}, "circular-taylor-30"),
            )
        ),
        "cylinder": Document(
            design(
                "cylinder",
                "horizon",
                {},
                element=cosine,
                excitation=EXCITATIONS["mvdr"].step({"interferers": [(90, 20, 30), (70, 335, 30)]}),
            )
        ),
    }


def draw_icon() -> None:
    """A sunflower array on a dark tile."""
    from matplotlib import colormaps

    side = 1024
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((32, 32, side - 32, side - 32), 200, "#1b2440")
    for n in range(34):
        radius, angle, size = 66 * np.sqrt(n + 0.5), n * np.pi * (3 - np.sqrt(5)), 52 - 0.6 * n
        x, y = side / 2 + radius * np.cos(angle), side / 2 + radius * np.sin(angle)
        pen.ellipse(
            (x - size, y - size, x + size, y + size),
            tuple(map(int, colormaps["viridis"](1 - n / 52, bytes=True))),
        )
    image.resize((256, 256), Image.Resampling.LANCZOS).save(ICON, optimize=True)


if __name__ == "__main__":
    draw_icon()
    # The searches run again only for an example whose file is missing.
    made = {} if all(example_file(name).exists() for name in EXAMPLES.keys() - buildable().keys()) else examples()
    for name, (title, _) in EXAMPLES.items():
        if not example_file(name).exists():
            made_anew = made.get(name) or Document(replace(buildable()[name](), name=title))
            example_file(name).write_bytes(write_document(made_anew))
        document = read(example_file(name), ReadOptions())
        if observation := document.design.recipe.observation:
            found = all_observed(document.design, (), observation, Job())
            png = picture(track_panels(found, observation.sky, ("tracks", "beam")), ".png", (798, 380))
        else:
            png = scene_picture(model_of(Analysed.of(document.design)), Display(), (798, 380), LIGHT)
        Image.open(io.BytesIO(png)).quantize(256).save(example_file(name).with_suffix(".png"), optimize=True)
