"""The fast path for many beams of one array, in units of T, FINUFFT's time for the headline pattern.

python tests/benchmarks/many_beams.py
"""

import numpy as np
from engine import ball, best_ms, by_finufft

import arraysmith
from arraysmith.analysis.judging import FIGURES
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.survey import Survey
from arraysmith.design.origin import design_behind
from arraysmith.model.envelope import Envelope

BEAMS = 2000


def main():
    panel = arraysmith.layout("rectangular", size="32x32", element="cosine").array
    panel = arraysmith.feed("elements", arraysmith.excite("taper", panel, sidelobe=-35).array, phase_bits=6).array
    design, envelope = design_behind("panel", panel), Envelope.of(45.0)
    places = envelope.even(BEAMS)
    aims = [envelope.aim(place) for place in places]

    def screened(wanted):
        """From nothing: the weights of every beam, the plans, the charts, and every beam's highest lobes refined."""
        return Survey(design.at, envelope, wanted).over_sector(places)

    works = {
        f"Sidelobes of {BEAMS:,} beams": lambda: screened(["sidelobe"]),
        "The same with directivity and pointing": lambda: screened(FIGURES),
        "`analyze` of 100 beams, one by one": lambda: [arraysmith.analyze(design.at(aim)) for aim in aims[:100]],
        "`check --sidelobe --scan-sector 45`": lambda: arraysmith.check(panel, sidelobe=-30, scan_sector=45),
        "`study globe`, 400 beams": lambda: arraysmith.study("globe", panel),
        "`study tolerance`, 200 trials": lambda: arraysmith.study("tolerance", panel, phase_error=5),
    }
    peer = best_ms(by_finufft(ball(1024)), runs=21)[0]
    print(f"T = {peer:.1f} ms\n| Work | Time | In T |\n|---|---|---|")
    for label, work in works.items():
        (ours,) = best_ms(work, runs=2)
        print(f"| {label} | {ours / 1000:.2f} s | {ours / peer:.0f} T |", flush=True)
    beams = [design.at(aim) for aim in aims[::10]]
    exact = [each.sidelobe for each in ManyBeams(panel).exact(beams, aims[::10], ["sidelobe"])]
    print(f"Largest error of a screened sidelobe: {np.abs(screened(['sidelobe'])[::10, 0] - exact).max():.3f} dB")


if __name__ == "__main__":
    main()
