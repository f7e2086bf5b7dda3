"""A walk over radars. Each side is a twin of its own exported table, and the two-way pattern is their product."""

import contextlib
import csv
import random
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import twin_lobes
import twin_recipes as recipes
from twin import Element, Twin, decibels, towards
from twin_checks import require_same_db, require_same_figures, require_whole_settings, rows_of
from twin_driver import BUILT_FREQUENCY, BUILT_WAVELENGTH, Driver, Known, element_options, read_table

SIDES = ("tx", "rx")
LAYOUTS = {
    "mimo": [
        {"tx": 3, "rx": 4, "outline": "line", "length": 5, "iterations": 1},
        {"tx": 3, "rx": 4, "radius": 1.3, "gap": 0.4, "iterations": 1},
    ],
    "sphere": [{"elements": 10, "radius": 1.0, "transmitters": 4}],
}
PAIRS = [
    (("line", {"elements": 3, "spacing": 2}), ("line", {"elements": 4})),
    (("rectangular", {"size": "2x2", "spacing": 1.5}), ("rectangular", {"size": "3x3"})),
    (("ring", {"elements": 6}), ("ring", {"elements": 6})),  # Every element does both.
]
ELEMENTS = ["isotropic", "cosine", "cardioid", "half-wave-dipole", "patch", "gaussian"]
AIMS = [(0, 0), (20, 0), (35, 30)]
STUDIES = {"virtual"}


@dataclass(frozen=True)
class TwoWayTwin:
    """The product of two twins, with what `twin_lobes` asks of a twin."""

    transmit: Twin
    receive: Twin

    def level(self, u, polarization="total"):
        return self.transmit.level(u, polarization) * self.receive.level(u, polarization)

    @property
    def aperture(self):
        return self.transmit.aperture + self.receive.aperture

    @property
    def virtual(self):
        """A twin with an element at each sum of two positions. It serves only to say where sidelobes count."""
        transmit, receive = self.transmit, self.receive
        positions = (transmit.positions_m[:, None] + receive.positions_m).reshape(-1, 3)
        weights = np.outer(transmit.weights, receive.weights).ravel()
        is_plain = transmit.element.kind == receive.element.kind == "isotropic"
        element = Element() if is_plain else Element("short-dipole")
        frames = np.resize(np.r_[transmit.frames, receive.frames], (len(weights), 3, 3))
        return Twin(positions, frames, element, weights, transmit.wavelength)


class RadarWalk:
    """A radar, what is known of each of its sides, and the changes that can be made to them."""

    def __init__(self, driver):
        self.driver = driver
        self.known = {side: Known() for side in SIDES}
        self.aim = None

    def start(self):
        """Makes a radar with a layout method, or of two designs."""
        driver, file = self.driver, self.driver.new_name(".json")
        if (method := driver.choose([*LAYOUTS, "pair"])) == "pair":
            parts = [driver.new_name(".json") for _ in SIDES]
            for (name, options), part in zip(driver.choose(PAIRS), parts, strict=True):
                driver.run("layout", name, **options, frequency=BUILT_FREQUENCY, output=part)
            driver.run("pair", *parts, output=file)
        else:
            driver.run("layout", method, **driver.choose(LAYOUTS[method]), frequency=BUILT_FREQUENCY, output=file)
        driver.file = file
        self.steer()

    def _change(self, words, options, side, **known):
        file = self.driver.new_name(".json")
        if self.driver.attempt(*words, **options, side=side, output=file) is None:
            return False
        self.driver.file = file
        for each in [side] if side else SIDES:
            self.known[each] = replace(self.known[each], **known)
        return True

    def steer(self):
        aim = self.driver.choose(AIMS)
        if self._change(["analyze", self.driver.file], {"steer": aim}, None):
            self.aim = aim

    def give_element(self):
        element = self.driver.choose(recipes.ELEMENTS[self.driver.choose(ELEMENTS)]).scaled(BUILT_WAVELENGTH)
        side = self.driver.choose([*SIDES, None])
        self._change(["analyze", self.driver.file], element_options(element), side, element=element)

    def excite(self):
        method, options = self.driver.choose([("taper", {"kind": "hamming"}), ("max-directivity", {})])
        self._change(["excite", method, self.driver.file], options, self.driver.choose([*SIDES, None]))

    def give_feed(self):
        feed = {"phase_bits": self.driver.choose([3, 5]), "attenuator_step": 0.5}
        controls = {"element_control": "phase", "subarray_control": "none"}
        side = self.driver.choose([*SIDES, None])
        self._change(["feed", "elements", self.driver.file], feed, side, feed=feed | controls)

    def twin(self, **options):
        """The twin of the two sides' tables, as exported with these options."""
        twins = []
        for side, known in self.known.items():
            table = self.driver.export(self.driver.file, side=side, **options)
            require_whole_settings(known, table)
            twins.append(known.twin_of(table))
        return TwoWayTwin(*twins)

    def expected(self, twin, aim, report):
        """The twin's figures. The report only says where to begin the climbs."""
        beam = twin_lobes.top_of_lobe(twin, towards(report["beam_theta_deg"], report["beam_phi_deg"]))
        has_sidelobe = report["peak_sidelobe_db"] is not None
        named = [towards(report["sidelobe_theta_deg"], report["sidelobe_phi_deg"])] if has_sidelobe else []
        figures = {"directivity_dbi": sum(side.directivity_dbi(towards(*aim)) for side in vars(twin).values())}
        if any("steps into the pattern" in warning for warning in report["warnings"]):
            return figures
        region = twin_lobes.region_of(twin.virtual, beam)
        return figures | {"peak_sidelobe_db": twin_lobes.peak_sidelobe_db(twin, [beam], region, also_from=named)}

    def require_true(self):
        """Requires the twin's figures of the radar and of each side, by the command line and by Python."""
        driver, twin = self.driver, self.twin()
        report = driver.run("analyze", driver.file)
        assert report["side"] == "two-way"
        expected = self.expected(twin, self.aim, report)
        require_same_figures("the radar against the twin", report, expected, expected)
        array = driver.python("load", driver.file)
        require_same_figures("the reopened radar", driver.python("analyze", array).to_dict(), report)
        for side, own in zip(SIDES, vars(twin).values(), strict=True):
            found = driver.python("analyze", array, side=side).directivity_dbi
            require_same_db(f"the {side} side's directivity", found, own.directivity_dbi(towards(*self.aim)))

    def require_whole_table(self):
        """The table of the whole radar lists each side's elements under their role."""
        name = self.driver.new_name(".csv")
        self.driver.run("convert", self.driver.file, name)
        roles = np.array([row["role"] for row in csv.DictReader(Path(name).read_text("utf-8-sig").splitlines())])
        for side, own in zip(SIDES, vars(self.twin()).values(), strict=True):
            rows = rows_of(read_table(name), np.isin(roles, (side, "both")))
            assert np.allclose(np.sort(rows["x_m"]), np.sort(own.positions_m[:, 0]), atol=1e-12)

    def require_true_scan(self):
        """Each beam of a sweep has the directivity of the two sides when they are steered there."""
        table = self.driver.new_name(".csv")
        self.driver.run("study", "scan", self.driver.file, start=0, stop=40, points=2, output=table)
        found = read_table(table)["directivity_dbi"][-1]
        expected = sum(side.directivity_dbi(towards(40, 0)) for side in vars(self.twin(steer=(40, 0))).values())
        require_same_db("the sweep against the twin", found, expected)

    def require_true_ambiguity(self):
        """With the beam at broadside, the ambiguity map's middle row is the twin's cut."""
        array = self.driver.python("load", self.driver.file)
        found = self.driver.python("study", "virtual", array, field_of_view=40)
        virtual = self.twin().virtual.positions
        assert found.figures["virtual_elements"] == len(np.unique(virtual.round(6) + 0.0, axis=0))
        if np.ptp(virtual[:, 2]) == 0:
            twin, picture = self.twin(steer=(0, 0)), found.graphs[1].image
            levels = picture.values[len(picture.values) // 2]
            expected = twin.level(towards(np.linspace(-40, 40, len(levels)), 0)) / twin.level(towards(0, 0))
            assert np.allclose(levels, [max(decibels(each), -40) for each in expected], atol=0.01)


def walk(seed, steps, folder, tally):
    """Makes a radar, changes it `steps` times, and holds it against the twin after each change."""
    folder.mkdir()
    with contextlib.chdir(folder):
        radar = RadarWalk(Driver(random.Random(seed).choice, tally))
        try:
            radar.start()
            for _ in range(steps):
                radar.driver.choose([radar.steer, radar.give_element, radar.excite, radar.give_feed])()
                radar.require_true()
            radar.require_whole_table()
            radar.require_true_scan()
            radar.require_true_ambiguity()
        except Exception as error:
            error.add_note("\n".join(radar.driver.transcript))
            raise
