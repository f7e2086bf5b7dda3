"""A one-file HTML report."""

import base64
from collections.abc import Sequence
from html import escape

from arraysmith import __version__
from arraysmith.design.document import Analysed
from arraysmith.design.summary import comparison, figure_rows, metric_rows, number, recipe_rows
from arraysmith.plots.style import Display
from arraysmith.plots.views import picture, prepare
from arraysmith.studies.compliance import check
from arraysmith.studies.margins import has_margin_maps
from arraysmith.studies.verdicts import VERDICT_HEADINGS, verdict_rows

_STYLE = (
    "body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;color:#24292f}"
    "img{max-width:100%}table{border-collapse:collapse}.columns{display:flex;flex-wrap:wrap;gap:0 4rem}"
    "th,td{text-align:left;padding:.2rem 1.2rem .2rem 0;border-bottom:1px solid #e3e6ea;vertical-align:top}"
    "li{color:#9a5b00}footer{margin-top:2rem;color:#6a737d}"
)
_TITLES = {
    "margins": "Margins over the scan sector",
    "map": "Pattern over azimuth and elevation",
    "cuts": "Cuts through the beam",
    "layout": "Layout",
    "uv": "Pattern over (u, v)",
    "band": "Across the band",
    "method": "From the method",
    "compare": "Cuts of the compared designs",
}


def html_report(analysed: Analysed, pinned: Sequence[Analysed], display: Display, scene_png: bytes | None) -> str:
    design = analysed.design
    parts = [f"<h1>{escape(design.name)}</h1>"]
    if scene_png:
        parts.append(_image(scene_png, "The elements and the pattern in 3-D"))
    metrics = metric_rows(analysed) + figure_rows(design.figures, design.labels)
    parts.append(f'<div class="columns"><div><h2>Metrics</h2>{_table(metrics)}</div>')
    parts.append(f"<div><h2>Parameters</h2>{_table(recipe_rows(design.recipe))}</div></div>")
    if (found := check(design)).verdicts:
        parts.append(f"<h2>Requirements</h2>{_table(verdict_rows(found, design.array.wavelength), VERDICT_HEADINGS)}")
    if warnings := dict.fromkeys(analysed.warnings + found.warnings):
        parts.append(f"<h2>Warnings</h2><ul>{''.join(f'<li>{escape(text)}</li>' for text in warnings)}</ul>")
    if pinned:
        headings, rows = comparison([analysed, *pinned])
        parts.append(f"<h2>Comparison</h2>{_table(rows, headings)}")
    wanted = {
        "margins": has_margin_maps(design),
        "uv": analysed.metrics.shape == "flat",
        "method": design.layout.graphs + design.excited.graphs,
        "compare": pinned,
        "band": design.recipe.conditions.band,
    }
    for view, title in _TITLES.items():
        if wanted.get(view, True):
            png = picture(prepare(view, analysed, display, pinned), ".png", (1500, 560))
            parts.append(f"<h2>{title}</h2>{_image(png, title)}")
    for table in design.layout.tables + design.excited.tables:
        if not table.beside_layout:
            rows = [[number(cell) for cell in row] for row in table.rows]
            parts.append(f"<h2>{escape(table.title)}</h2>{_table(rows, table.columns)}")
    head = f'<meta charset="utf-8"><title>{escape(design.name)}</title><style>{_STYLE}</style>'
    body = "\n".join([*parts, f"<footer>Made with Arraysmith {__version__}.</footer>"])
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n{body}\n</body></html>\n'


def _table(rows: Sequence[Sequence[str]], headings: Sequence[str] = ()) -> str:
    lines = [("th", headings)] * bool(headings) + [("td", row) for row in rows]
    cells = ("".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) for tag, row in lines)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def _image(png: bytes, description: str) -> str:
    return f'<img alt="{description}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
