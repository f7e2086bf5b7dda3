"""Writes an observation: its (u, v, w) samples as a table, and its synthesised beam as a FITS image."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.analysis.tracks.synthesis import Synthesis
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.formats.files import replacing, write_bytes
from arraysmith.model.method import Table, table_of

_MOST_SHEET_ROWS = 1_048_575
_ROWS_AT_ONCE = 100_000
_FITS_BLOCK, _FITS_CARD = 2880, 80  # In bytes.


def _sample_columns(synthesis: Synthesis) -> Iterator[dict[str, np.ndarray]]:
    """The table's columns, for one part of the samples after another. Stations count from 1."""
    tracks = synthesis.tracks
    for part in tracks.parts():
        time, baseline = np.nonzero(part.kept)
        yield {
            "u_wl": part.uv[0],
            "v_wl": part.uv[1],
            "w_wl": tracks.w_of(part),
            "weight": synthesis.weighting.of(part),
            "station_1": tracks.first[baseline] + 1,
            "station_2": tracks.second[baseline] + 1,
            "hour_angle_deg": np.degrees(tracks.hour_angles[part.times][time]),
            "frequency_ratio": np.full(len(time), part.ratio),
        }


def write_samples(synthesis: Synthesis, path: Path, delimiter: str) -> None:
    """Writes every sample as a row of text, without holding them all in memory."""
    with replacing(path) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
        for columns in _sample_columns(synthesis):
            if not file.tell():
                file.write(delimiter.join(columns) + "\n")
            row = delimiter.join(["%.12g"] * len(columns)) + "\n"
            for start in range(0, len(columns["u_wl"]), _ROWS_AT_ONCE):
                checkpoint()
                block = np.stack([values[start : start + _ROWS_AT_ONCE] for values in columns.values()], axis=1)
                file.write((row * len(block)) % tuple(block.ravel().tolist()))


def samples_table(synthesis: Synthesis) -> Table:
    """All samples as one table, for a workbook."""
    if synthesis.tracks.count > _MOST_SHEET_ROWS:
        raise InputError(f"a workbook cannot hold {synthesis.tracks.count:,} samples: write them to a .csv file")
    parts = list(_sample_columns(synthesis))
    return table_of("Samples", {name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def write_beam(synthesis: Synthesis, path: Path) -> None:
    """Writes the beam as FITS, in the SIN projection about the source, whose right ascension is put at 0."""
    values, widths = synthesis.field_beam[:, ::-1], synthesis.widths
    cards: dict[str, Any] = {"SIMPLE": True, "BITPIX": -32, "NAXIS": 2, "NAXIS1": len(values), "NAXIS2": len(values)}
    for axis, kind, centre, sign in ((1, "RA---SIN", 0.0, -1), (2, "DEC--SIN", synthesis.tracks.declination, 1)):
        cards[f"CTYPE{axis}"] = kind
        cards[f"CUNIT{axis}"] = "deg"
        cards[f"CRPIX{axis}"] = len(values) // 2 + 1.0
        cards[f"CRVAL{axis}"] = float(centre)
        cards[f"CDELT{axis}"] = sign * math.degrees(synthesis.pixel)
    cards["LONPOLE"] = 180.0  # The default would turn the image of a source at the pole.
    if widths.major and widths.minor:
        cards |= {"BMAJ": math.degrees(widths.major), "BMIN": math.degrees(widths.minor)}
        cards["BPA"] = widths.position_angle_deg
    lines = [_card(key, value) for key, value in cards.items()]
    lines += ["COMMENT BMAJ and BMIN are widths at half maximum, and not a Gaussian fit.", "END"]
    header = "".join(line.ljust(_FITS_CARD) for line in lines).encode("ascii")
    write_bytes(path, _padded(header, b" ") + _padded(values.astype(">f4").tobytes(), b"\0"))


def _card(key: str, value: Any) -> str:
    """A header's line in the fixed format: a text begins in column 11, and any other value ends in column 30."""
    if isinstance(value, str):
        return f"{key:8}= '{value:8}'"
    if isinstance(value, bool):
        return f"{key:8}= {'T' if value else 'F':>20}"
    return f"{key:8}= {value:20}" if isinstance(value, int) else f"{key:8}= {value:20.12E}"


def _padded(data: bytes, filler: bytes) -> bytes:
    return data + filler * (-len(data) % _FITS_BLOCK)
