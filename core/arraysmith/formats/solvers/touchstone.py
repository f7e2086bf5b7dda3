"""Touchstone files, versions 1 and 2. scikit-rf parses them."""

import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.analysis.matching import scattering_of
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import HERTZ
from arraysmith.formats.files import as_damaged, decode, encoded, naming, read_bytes
from arraysmith.formats.names import order_by_name, order_only
from arraysmith.formats.options import in_metres
from arraysmith.model.array import Array
from arraysmith.model.network import Network

_OPTION_LINE = re.compile(r"(?m)^[ \t]*#([^!\n]*)")
_VERSION_2 = re.compile(r"(?im)^[ \t]*\[version\][ \t]*2")
_CST_PORT = re.compile(r'(?m)^!\s*Touchstone port\s*(\d+)\s*=\s*.*?port\s*(.+?)\s*\("(.*)"\)')


def read_touchstone(path: Path, notes: list[str], names: Sequence[str] | None = None) -> Network:
    """The S matrix, with its ports in the order of `names` if the file names the same ones."""
    with naming(path):
        text = decode(read_bytes(path))
        with as_damaged("a Touchstone file"), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            parsed, s = _parsed(text, path.name)
            if not len(s) or not np.isfinite(s).all() or (np.diff(parsed.f) <= 0).any():
                raise InputError("needs finite values, at one or more rising frequencies")
            s, impedances = _with_real_references(parsed, s, notes, path.name)
    if set(parsed.port_modes) != {"S"}:
        notes.append(f"{path.name} is in mixed mode: each differential and common mode counts as a port.")
    order = _port_order(_names_of_ports(text, parsed), names, len(impedances), notes, path.name)
    return Network(tuple(parsed.f.tolist()), s[:, order][:, :, order], impedances[order], path.name)


def _parsed(text: str, name: str) -> tuple[Any, np.ndarray]:
    """scikit-rf's reading of the file, and its S matrices.

    The option line is first put in the order that scikit-rf expects. Version 1 holds Y, Z, G and H normalised to the
    reference, and scikit-rf 2.3 undoes that as if all were impedances. So those are read as they stand, and converted
    here.
    """
    from skrf import network
    from skrf.io import Touchstone

    option_line = _OPTION_LINE.search(text)
    words = option_line[1].lower().split() if option_line else []
    unit = next((word for word in words if word in HERTZ), "ghz")
    kind = next((word for word in words if word in ("s", "y", "z", "g", "h")), "s")
    form = next((word for word in words if word in ("ma", "db", "ri")), "ma")
    references = [word for word in words if word not in (unit, kind, form, "r")] or ["50"]
    is_normalised = not _VERSION_2.search(text)
    in_order = f"# {unit} {'s' if is_normalised else kind} {form} r {' '.join(references)} "
    file = io.StringIO(_OPTION_LINE.sub(lambda _: in_order, text, count=1))
    file.name = name
    parsed = Touchstone(file)  # Not skrf.Network, which would try to unpickle the file.
    if is_normalised and kind != "s" and len(parsed.s):
        return parsed, getattr(network, f"{kind}2s")(parsed.s, 1.0)
    return parsed, parsed.s


def _with_real_references(parsed: Any, s: np.ndarray, notes: list[str], name: str) -> tuple[np.ndarray, np.ndarray]:
    """S for one real impedance at each port, and those impedances."""
    from skrf.network import renormalize_s

    references = np.broadcast_to(parsed.z0, s.shape[:2])
    impedances = np.abs(references[len(s) // 2])
    if not impedances.min() > 0:
        raise InputError("needs reference impedances above zero")
    if np.abs(references - impedances).max() > 1e-3 * impedances.max():
        s = renormalize_s(s, np.array(references), np.tile(impedances, (len(s), 1)), s_def_old=parsed.s_def or "power")
        notes.append(f"{name}: its references are complex or vary, and were made their magnitudes at mid-band.")
    return s, impedances


def _names_of_ports(text: str, parsed: Any) -> list[list[str]]:
    """Each list of names that the comments give. CST has a label and a number for each port."""
    of_cst = sorted(_CST_PORT.findall(text), key=lambda entry: int(entry[0]))
    lists = [parsed.port_names or [], [label for *_, label in of_cst], [number for _, number, _ in of_cst]]
    return [[name.strip() for name in names] for names in lists if len(names) == parsed.rank and all(names)]


def _port_order(
    own_names: list[list[str]], wanted: Sequence[str] | None, count: int, notes: list[str], name: str
) -> list[int]:
    for names in own_names:
        if wanted and (order := order_by_name(wanted, names)):
            return order
    if count > 1:
        notes.append(order_only(f"The ports of {name}", wanted, own_names[0] if own_names else None))
    return list(range(count))


def write_touchstone(array: Array) -> bytes:
    """Version 1, or 2 if the ports' references differ. Wires are solved at the working frequency only."""
    if (known := scattering_of(array)) is None:
        raise InputError("only a design of wire dipoles, or one with a Touchstone file, has an S matrix")
    in_metres(array)
    matrix, impedances, in_use = known
    network = array.ports.network if array.ports else None
    frequencies, matrices = (network.frequencies, network.s) if network else ((array.wave.frequency,), [matrix])
    count, is_version_1 = len(impedances), not np.ptp(impedances)
    lines = ["! Written by Arraysmith"]
    if array.names and len(in_use) == count:
        lines += [
            f"! Port[{n + 1}] = {' '.join(name.split())}" for n, name in sorted(zip(in_use, array.names, strict=True))
        ]
    option_line = f"# Hz S RI R {impedances[0]:.10g}"
    lines += [option_line] if is_version_1 else _version_2_header(option_line, impedances, len(frequencies))
    for frequency, s in zip(frequencies, matrices, strict=True):
        rows = [s.T.ravel()] if count == 2 else s  # A two-port is written by columns, on one line.
        pieces = [
            " ".join(f"{value.real:.10e} {value.imag:.10e}" for value in row[at : at + 4])
            for row in rows
            for at in range(0, len(row), 4)
        ]
        lines += [f"{frequency:.12g} {pieces[0]}", *(f"  {piece}" for piece in pieces[1:])]
    if not is_version_1:
        lines.append("[End]")
    return encoded("\n".join([*lines, ""]))


def _version_2_header(option_line: str, impedances: np.ndarray, frequency_count: int) -> list[str]:
    lines = ["[Version] 2.0", option_line, f"[Number of Ports] {len(impedances)}"]
    if len(impedances) == 2:
        lines.append("[Two-Port Data Order] 21_12")
    references = " ".join(map(str, impedances))
    return [*lines, f"[Number of Frequencies] {frequency_count}", f"[Reference] {references}", "[Network Data]"]
