"""The picture of a sweep, and the user's own points in it."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from dgfscompare.foam import LOAD_UNITS, Table

_COLUMNS = ("p", "value")
_MAYBE_THOUSANDS = r"[-+]?[1-9]\d{0,2},\d{3}"
_COMMENT = r"\s*#(?![A-Z/0]+[!?]|N/A)"  # and no spreadsheet's error
_MOST_BYTES = 10_000_000


def _lines(path: Path) -> list[str]:
    if path.stat().st_size > _MOST_BYTES:
        raise ValueError(f"{path} is larger than {_MOST_BYTES // 10**6} MB.")
    raw = path.read_bytes()
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return raw.decode(encoding, errors="replace").splitlines()


def _cells(line: str, separator: str) -> list[str]:
    (cells,) = csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def _header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """Its place, the separator and the names, without their units."""
    for place, line in enumerate(lines):
        bare = re.sub(r"\[.*?\]|\(.*?\)", "", line.lstrip("# ").lower())
        for separator in ";\t,| ":
            if set(_COLUMNS) <= set(names := _cells(bare, separator)):
                return place, separator, names
    return None


def _number(text: str, decimal_commas: bool) -> float:
    if re.fullmatch(_MAYBE_THOUSANDS, text) and not decimal_commas:
        return math.nan
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan


def read_points(path: Path) -> Table:
    lines = _lines(path)
    if not (header := _header(lines)):
        raise ValueError(f"{path} needs a line that names the columns p and value.")
    place, separator, names = header
    table = [
        (number, line, cells)
        for number, line in enumerate(lines[place + 1 :], place + 2)
        if any(cells := _cells(line, separator)) and not re.match(_COMMENT, line)
    ]
    decimal_commas = any(
        re.fullmatch(r"[-+]?\d*,\d+([eE].*)?", cell) and not re.fullmatch(_MAYBE_THOUSANDS, cell)
        for _, _, cells in table
        for cell in cells
    )
    rows = []
    for number, line, cells in table:
        padded = dict(zip(names, cells + [""] * len(names), strict=False))
        p, value = (_number(padded[name], decimal_commas) for name in _COLUMNS)
        if any(cells[len(names) :]) or not (0 < p < math.inf and math.isfinite(value)):
            raise ValueError(
                f"Line {number} of {path} is '{line[:60]}', and must have a pressure above zero "
                "and a value. Write them with a decimal point, and no units or thousands marks."
            )
        rows.append((p, value))
    if not rows:
        raise ValueError(f"{path} has no points.")
    return dict(zip(_COLUMNS, np.array(rows).T, strict=True))


def draw(folder: Path, rows: list[dict[str, float]], load: str | None, points: Path | None) -> None:
    from matplotlib.figure import Figure  # slow to import, and not always needed

    forces = [key for key in rows[0] if key[-3:-1] == ".F"]
    largest = max(forces, key=lambda key: abs(rows[0][key]), default="p")
    name = load or ("conductance" if "conductance" in rows[0] else largest)
    if name not in rows[0]:
        raise ValueError(f"There is no load {name}. The columns of sweep.csv can be plotted.")
    unit = {"conductance": "m³/s", "p": "Pa"}.get(name) or LOAD_UNITS.get(
        name.split(".")[-1][0], ""
    )
    pressures, knudsens, values = np.array([[r["p"], r["Kn"], r[name]] for r in rows]).T

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot()
    axes.semilogx(knudsens, values, ".-", label="dgfsFoam")
    product = float(np.mean(pressures * knudsens))
    if points:
        theirs = read_points(points)
        axes.plot(
            product / theirs["p"],
            theirs["value"],
            "o",
            color="C3",
            fillstyle="none",
            label=points.stem,
        )
        for text in axes.legend(frameon=False).get_texts():
            text.set_parse_math(False)
    scales = [axes.xaxis]
    if math.isfinite(product):
        swap = (lambda x: product / np.maximum(x, 1e-300),) * 2
        top = axes.secondary_xaxis("top", functions=swap)
        top.set_xlabel("p [Pa]")
        scales.append(top.xaxis)
    for scale in scales:
        scale.set_major_formatter("{x:g}")
        scale.set_minor_formatter("{x:g}" if np.ptp(np.log10(pressures)) < 1 else "")
    axes.set(xlabel="Knudsen number", ylabel=f"{name} [{unit}]")
    axes.grid(alpha=0.3)
    figure.savefig(folder / "sweep.png", dpi=110)
