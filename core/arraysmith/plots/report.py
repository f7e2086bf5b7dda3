"""A design's report, as one HTML file with its pictures inside."""

import base64
from collections.abc import Sequence
from html import escape

from arraysmith import __version__
from arraysmith.analysis.figures import budget_table
from arraysmith.assessment import STUDIES
from arraysmith.assessment.compliance import check
from arraysmith.assessment.margins import has_margin_maps
from arraysmith.assessment.verdicts import VERDICT_HEADINGS, verdict_rows
from arraysmith.base.errors import InputError
from arraysmith.base.presentation import number
from arraysmith.design.document import Analysed, KeptStudy
from arraysmith.design.kept_studies import STALE, is_stale
from arraysmith.design.observing import own_observation
from arraysmith.design.summary import comparison, design_rows, figure_rows, metric_rows, step_rows
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import Display, message
from arraysmith.plots.views import picture, prepare

_STYLE = (
    "body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;color:#24292f}"
    "img{max-width:100%}table{border-collapse:collapse}.columns{display:flex;flex-wrap:wrap;gap:0 4rem}"
    "th,td{text-align:left;padding:.2rem 1.2rem .2rem 0;border-bottom:1px solid #e3e6ea;vertical-align:top}"
    "li{color:#9a5b00}footer{margin-top:2rem;color:#6a737d}"
)
_PICTURE_SIZE = (1500, 560)  # In pixels.
_GRAPHS_IN_ROW = 2
# The views in the order of the report, with their headings.
_TITLES = {
    "margins": "Margins over the scan sector",
    "map": "Pattern over azimuth and elevation",
    "cuts": "Cuts through the beam",
    "layout": "Layout",
    "virtual": "Virtual array",
    "ambiguity": "Ambiguity over the field of view",
    "uv": "Pattern over (u, v)",
    "band": "Across the band",
    "tracks": "Tracks and the synthesised beam",
    "method": "From the method",
    "compare": "Cuts of the compared designs",
}


def html_report(
    analysed: Analysed,
    pinned: Sequence[Analysed],
    display: Display,
    scene_png: bytes | None,
    studies: Sequence[KeptStudy] = (),
) -> str:
    """The text of the report.

    It compares the design with any `pinned` ones, and opens with the 3-D picture, if given.
    """
    name = escape(analysed.design.name)
    parts = [f"<h1>{name}</h1>"]
    if scene_png:
        parts.append(_image(scene_png, "The elements and the pattern in 3-D"))
    parts += _summary(analysed, pinned)
    parts += _pictures(analysed, pinned, display)
    parts += _method_tables(analysed)
    for study in studies:
        parts += _study(study, analysed)
    parts.append(f"<footer>Made with Arraysmith {__version__}.</footer>")
    head = f'<meta charset="utf-8"><title>{name}</title><style>{_STYLE}</style>'
    body = "\n".join(parts)
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n{body}\n</body></html>\n'


def _summary(analysed: Analysed, pinned: Sequence[Analysed]) -> list[str]:
    """The sections of metrics and parameters, and those of any verdicts, warnings and compared designs."""
    design = analysed.design
    metrics = metric_rows(analysed) + figure_rows(design.figures, design.labels)
    parts = [
        f'<div class="columns"><div><h2>Metrics</h2>{_table(metrics)}</div>',
        f"<div><h2>Parameters</h2>{_table(design_rows(design))}</div></div>",
    ]
    if budget := budget_table(analysed.metrics):
        parts.append(f"<h2>Budget</h2>{_table(budget)}")
    compliance = check(design)
    if compliance.verdicts:
        verdicts = verdict_rows(compliance, design.array.wavelength)
        parts.append(f"<h2>Requirements</h2>{_table(verdicts, VERDICT_HEADINGS)}")
    if compliance.builds:
        parts.append(f"<p>{escape(compliance.builds.describe())}</p>")
    warnings = dict.fromkeys(analysed.warnings + compliance.warnings)
    if warnings:
        items = "".join(f"<li>{escape(text)}</li>" for text in warnings)
        parts.append(f"<h2>Warnings</h2><ul>{items}</ul>")
    if pinned:
        headings, rows = comparison([analysed, *pinned])
        parts.append(f"<h2>Comparison</h2>{_table(rows, headings)}")
    return parts


def _pictures(analysed: Analysed, pinned: Sequence[Analysed], display: Display) -> list[str]:
    """A section for each view that has something to show for this design."""
    design = analysed.design
    applies = {
        "margins": has_margin_maps(design),
        "uv": analysed.metrics.shape == "flat",
        "method": bool(design.layout.graphs or design.excited.graphs),
        "virtual": analysed.metrics.side == "two-way",
        "ambiguity": analysed.metrics.side == "two-way",
        "tracks": own_observation(design) is not None,
        "compare": bool(pinned),
        "band": bool(design.recipe.conditions.band),
    }
    parts = []
    for view, title in _TITLES.items():
        if applies.get(view, True):
            try:
                drawing = prepare(view, analysed, display, pinned)
            except InputError as error:  # Such as a source that never rises. The rest of the report still holds.
                drawing = message(str(error))
            png = picture(drawing, ".png", _PICTURE_SIZE)
            parts.append(f"<h2>{title}</h2>{_image(png, title)}")
    return parts


def _method_tables(analysed: Analysed) -> list[str]:
    """A section for each table of the layout and the excitation, except those that the layout plot shows."""
    parts = []
    for table in analysed.design.layout.tables + analysed.design.excited.tables:
        if not table.beside_layout:
            rows = [[number(cell) for cell in row] for row in table.rows]
            parts.append(f"<h2>{escape(table.title)}</h2>{_table(rows, table.columns)}")
    return parts


def _study(study: KeptStudy, analysed: Analysed) -> list[str]:
    """A study's section: its settings and figures, its graphs and its warnings."""
    method, findings = STUDIES[study.step.method], study.findings
    stale = is_stale(study, analysed.design)
    parts = [f"<h2>Study: {escape(method.title)}{' (out of date)' if stale else ''}</h2>"]
    settings = step_rows("Study", study.step, STUDIES, "")[1:]
    figures = figure_rows(findings.figures, method.labels)
    parts.append(f'<div class="columns"><div>{_table(figures)}</div><div>{_table(settings)}</div></div>')
    for first in range(0, len(findings.graphs), _GRAPHS_IN_ROW):
        png = picture(graphs(findings.graphs[first : first + _GRAPHS_IN_ROW]), ".png", _PICTURE_SIZE)
        parts.append(_image(png, escape(method.title)))
    parts += [block.html() for table in findings.tables[:1] for block in table._blocks()]
    warnings = [STALE, *findings.warnings] if stale else findings.warnings
    return [*parts, "<ul>", *(f"<li>{escape(text)}</li>" for text in warnings), "</ul>"]


def _table(rows: Sequence[Sequence[str]], headings: Sequence[str] = ()) -> str:
    head = _row("th", headings) if headings else ""
    body = "".join(_row("td", row) for row in rows)
    return f"<table>{head}{body}</table>"


def _row(tag: str, texts: Sequence[str]) -> str:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    return f"<tr>{cells}</tr>"


def _image(png: bytes, description: str) -> str:
    return f'<img alt="{description}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
