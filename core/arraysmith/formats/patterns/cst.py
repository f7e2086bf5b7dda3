"""CST's far-field source files (.ffs). Its text export is a table, and is read as one."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import Samples, axes_from, number_block, plain_number, sections

_COMMENT = re.compile(r"(?m)^[ \t]*//(.*)$")


def read_ffs(text: str, notes: list[str]) -> list[Samples]:
    """The file is a list of sections, each under a comment that names it."""
    powers = np.empty((0, 4))  # For each frequency: the radiated, accepted and stimulated power, and the frequency.
    vectors = {"position": np.zeros(3), "xaxis": np.eye(3)[0], "zaxis": np.eye(3)[2]}
    counts, found = np.zeros(2), list[Samples]()
    for match, body, line in sections(text, _COMMENT):
        title = match[1].lower().strip()
        if "stimulated" in title:
            numbers = [plain_number(word, "a power or frequency") for word in body.split()]
            if len(numbers) % 4:
                raise InputError(f"line {line}: each frequency needs three powers and itself")
            powers = np.reshape(numbers, (-1, 4))
        elif title == "frequency":
            powers = np.array([[0, 0, 0, plain_number(body, "the frequency")]])
        elif title in vectors:
            vectors[title] = number_block(body, 3, line)[0]
        elif title == "data type" and "multipole" in body.lower():
            raise InputError("holds multipoles: export it with the data type Farfield")
        elif "samples" in title:
            counts = number_block(body, 2, line)[0]
        elif "e_theta" in title:
            values = number_block(body, 6, line)
            if counts.prod() != len(values):
                raise InputError(f"promises {counts[0]:g} × {counts[1]:g} directions, but {len(values)} follow")
            radiated, _, stimulated, frequency = powers[len(found)] if len(found) < len(powers) else np.zeros(4)
            samples = Samples(
                values[:, 1],
                values[:, 0],
                values[:, 2::2] + 1j * values[:, 3::2],
                float(frequency) or None,
                origin_m=vectors["position"],
                axes=axes_from(vectors["xaxis"], vectors["zaxis"]),
            )
            found.append(_calibrated(samples, float(radiated), float(stimulated)))
    if not found or len(found) < len(powers):
        raise InputError(f"holds {len(found)} tables of Phi, Theta and field, for {max(len(powers), 1)} frequencies")
    return found


def _calibrated(samples: Samples, radiated: float, stimulated: float) -> Samples:
    """The samples for ½ W stimulated.

    CST's manual has two forms for fields of unknown scale. Powers of −1 mean a perfect antenna. A radiated power of 1
    means that the other two are the inverses of the efficiencies.
    """
    if stimulated < 0:
        return replace(samples, scale="lossless", efficiency=1.0)
    if stimulated == 0:
        return replace(samples, scale="cst-volts")
    values = samples.values * math.sqrt(0.5 / stimulated)
    return replace(samples, values=values, scale="calibrated", efficiency=1 / stimulated if radiated == 1 else None)


def ffs_text(values: np.ndarray, frequency: float, powers: Sequence[float]) -> str:
    """Of [θ, φ, component], with φ up to 360° inclusive. The powers are the radiated, accepted and stimulated."""
    rows, columns = values.shape[:2]
    head = {
        "Version:": "3.0",
        "Data Type": "Farfield",
        "#Frequencies": "1",
        "Position": "0 0 0",
        "zAxis": "0 0 1",
        "xAxis": "1 0 0",
        "Radiated/Accepted/Stimulated Power , Frequency": "\n".join(f"{value:.9e}" for value in (*powers, frequency)),
        ">> Total #phi samples, total #theta samples": f"{columns} {rows}",
    }
    phi, theta = np.meshgrid(np.linspace(0, 360, columns), np.linspace(0, 180, rows), indexing="ij")
    table = np.c_[phi.ravel(), theta.ravel(), values.transpose(1, 0, 2).reshape(-1, 2).view(float)]
    return (
        "// CST Farfield Source File\n\n"
        + "".join(f"// {title}\n{body}\n\n" for title, body in head.items())
        + "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        + "".join("{:.4f} {:.4f} {:.7e} {:.7e} {:.7e} {:.7e}\n".format(*row) for row in table.tolist())
    )
