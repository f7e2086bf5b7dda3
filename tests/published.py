"""Reference figures: the papers' own, and checks recomputed with plain float64 sums.

Run as a script, it writes docs/published-figures.md.
"""

from pathlib import Path

import arraysmith

# Elements: the paper's mean and standard deviation of the peak sidelobe, and the check's mean.
SPHERE = {
    64: (0.413, 0.023, 0.414),
    128: (0.295, 0.019, 0.301),
    256: (0.210, 0.013, 0.214),
    512: (0.149, 0.009, 0.152),
    1024: (0.106, 0.006, 0.113),
    2048: (0.076, 0.004, 0.096),
}
# Cells, distinct points, M, α, β, Δw (paper, check), m (paper, check), distinct baselines.
LATIN = {
    "LC4": (16, 14, 13, 0.0947, 1.2308, 0.3425, 0.3270, 0.2940, 0.2908, 170),
    "LC5": (25, 25, 42, 0.0142, 0.5952, 0.1222, 0.1264, 0.1982, 0.1995, 562),
    "LC6": (36, 36, 93, 0.0042, 0.3871, 0.0524, 0.0538, 0.1673, 0.1665, 1226),
    "LM3": (81, 81, 90, 0.0100, 0.9000, 0.0609, 0.0582, 0.1093, 0.1109, 5144),
    "LC9s": (81, 81, 76, 0.0140, 1.0658, 0.0636, 0.0684, 0.1108, 0.1108, 5054),
    "LC9m": (81, 81, 148, 0.0037, 0.5473, 0.0301, 0.0342, 0.1118, 0.1110, 5986),
    "LC9b": (81, 78, 214, 0.0018, 0.3785, 0.0175, 0.0239, 0.1181, 0.1151, 5516),
    "M9": (81, 81, 369, 0.00059, 0.2195, 0.0175, 0.0142, 0.1105, 0.1111, 6394),
    "K20": (20, 20, 13, 0.1709, 1.8490, 0.4497, 0.3904, 0.2396, 0.2186, 246),
}
# Elements on 16 × 16: the paper's sidelobe, and the bound for the class.
HADAMARD = {120: (-16.59, -16.591), 136: (-16.60, -16.602)}
# Radial step of nine rings: cut spread and peak sidelobe, as printed to their last digit.
RADIAL = {
    0.40: ("-41.5", "-17.33"),
    0.45: ("-37.8", "-17.33"),
    0.50: ("-29.0", "-17.33"),
    0.60: ("-14.3", "-13.9"),
    1.00: ("-7.3", "-6.76"),
}
# (Elements, spacing): directivity, sensitivity, and the scattering reduction with 1 dB of loss.
TWO_STAGE = {
    (7, 0.5): ("8.216", "0.2", "1.00"),
    (10, 0.5): ("9.612", "0.4", "1.00"),
    (10, 0.35): ("8.725", "3.9", "3.33"),
    (15, 0.35): ("10.778", "38.0", "37.4"),
    (7, 0.25): ("0.969", "27.4", "20.35"),
    (10, 0.25): ("7.082", "52.9", "51.5"),
    (10, 0.2): ("8.079", "48.6", "51.2"),
}


def like(printed, value):
    """`value` with as many decimals as the printed figure."""
    return f"{value:.{len(printed.partition('.')[2])}f}"


def _table(title, headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join([f"## {title}", "", *(f"| {' | '.join(map(str, line))} |" for line in lines)])


def _sphere():
    for count, (mean, spread, check) in SPHERE.items():
        found = arraysmith.study("sphere", elements=count, trials=200, steer=(90, 180)).figures
        yield count, mean, check, f"{found['peak_sidelobe_mean']:.3f}", spread, f"{found['peak_sidelobe_std']:.3f}"


def _latin():
    for name, (*_, width, _, mean, _, _) in LATIN.items():
        result = arraysmith.layout("latin", preset=name)
        found = result.figures
        sizes = len(result.array), found["side"], f"{found['fill']:.3g}", f"{found['redundancy']:.4f}"
        levels = width, f"{found['half_power_width_rad']:.4f}", mean, f"{found['mean_sidelobe']:.4f}"
        yield name, *sizes, *levels, found["distinct_baselines"]


def _hadamard():
    for count, (paper, _) in HADAMARD.items():
        result = arraysmith.layout("hadamard", elements=count, time_limit=600)
        yield (
            count,
            paper,
            f"{arraysmith.analyze(result.array).peak_sidelobe_db:.2f}",
            f"{result.figures['bound_db']:.3f}",
        )


def _radial():
    for step, (spread, sidelobe) in RADIAL.items():
        result = arraysmith.layout("radial", step=step)
        metrics = arraysmith.analyze(result.array)
        levels = spread, f"{result.figures['cut_spread_db']:.2f}", sidelobe, f"{metrics.peak_sidelobe_db:.2f}"
        yield step, *levels, f"{metrics.directivity_dbi:.3f}", f"{metrics.hpbw_max_deg:.3f}"


def _two_stage():
    for (count, spacing), printed in TWO_STAGE.items():
        line = arraysmith.layout("line", elements=count, spacing=spacing).array
        result = arraysmith.excite("low-scattering", line, preset=f"paper-{count}x{spacing}")
        metrics = arraysmith.analyze(result.array)
        found = metrics.directivity_dbi, metrics.sensitivity_db, result.figures["scattering_reduction_db"]
        yield (
            count,
            spacing,
            *(cell for check, value in zip(printed, found, strict=True) for cell in (check, f"{value:.3f}")),
        )


def write_page():
    tables = {
        "Random spherical array: peak sidelobe as a field ratio, 200 trials": (
            "Elements; Mean, paper; Mean, check; Mean, ours; Deviation, paper; Deviation, ours",
            _sphere,
        ),
        "Latin squares": ("Square; Points; M; α; β; Δw, paper; Δw, ours; m, paper; m, ours; Baselines", _latin),
        "Hadamard sets on 16 × 16: peak sidelobe in dB": ("Elements; Paper; Ours; Bound for the class", _hadamard),
        "Radial grid of nine rings: levels in dB": (
            "Step; Cut spread, check; Ours; Sidelobe, check; Ours; Directivity, dBi; Beamwidth, °",
            _radial,
        ),
        "Two-stage synthesis, with 1 dB of beam loss allowed": (
            "Elements; Spacing; Directivity in dBi, check; Ours; Sensitivity in dB, check; Ours; Reduction "
            "in dB, check; Ours",
            _two_stage,
        ),
    }
    head = (
        "# Published and computed figures\n\n`python tests/published.py` writes this page. *Paper* is the "
        "printed figure, "
        "*check* an independent float64\ncomputation that the tests assert, and *ours* what Arraysmith gives. Each "
        "method's page explains where the paper differs."
    )
    parts = [head, *(_table(title, headings.split("; "), rows()) for title, (headings, rows) in tables.items())]
    (Path(__file__).parents[1] / "docs" / "published-figures.md").write_text("\n\n".join(parts) + "\n", "utf-8")


if __name__ == "__main__":
    write_page()
