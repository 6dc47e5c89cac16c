"""Reads the user's own points, as a spreadsheet or an instrument has saved them."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from dgfscompare.foam import Table

_COLUMNS = ("p", "value")
_UNITS = r"\[(.*?)\]|\((.*?)\)"
_PREFIXES = {
    "n": 1e-9,
    "u": 1e-6,
    "µ": 1e-6,
    "μ": 1e-6,
    "m": 1e-3,
    "": 1,
    "h": 1e2,
    "k": 1e3,
    "M": 1e6,
}
_OTHER_UNITS = {
    "Pa": {"bar": 1e5, "Torr": 101325 / 760, "torr": 101325 / 760, "atm": 101325, "psi": 6894.757},
    "m³/s": {"l/s": 1e-3, "L/s": 1e-3, "m3/s": 1, "m^3/s": 1, "m3/h": 1 / 3600, "m³/h": 1 / 3600},
    "kg/s": {"g/s": 1e-3},
}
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
        bare = re.sub(_UNITS, "", line.lstrip("# ").lower())
        for separator in ";\t,| ":
            if set(_COLUMNS) <= set(names := _cells(bare, separator)):
                return place, separator, names
    return None


def _groups_thousands(text: str, mark: str) -> bool:
    mark = re.escape(mark)
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({mark}\d{{3}})+((?!{mark})[.,]\d*)?", text))


def _decimal_mark(text: str) -> str:
    """The one that is surely this number's."""
    marks: list[str] = re.findall("[.,]", text) if re.fullmatch(r"[-+\d.,' eE]+", text) else []
    return marks[-1] if marks and not _groups_thousands(text, marks[-1]) else ""


def _tidy(cell: str) -> str:
    return re.sub(r"[\s’]", "'", cell).replace("\N{MINUS SIGN}", "-")


def _number(text: str, decimal_marks: set[str]) -> float:
    """A lone mark before three digits is what the table's other numbers say that it is."""
    for mark, other in (("'", "'"), (",", "."), (".", ",")):
        if not _groups_thousands(text, mark):
            continue
        if mark == "'" or len(re.findall("[.,]", text)) > 1 or decimal_marks == {other}:
            text = text.replace(mark, "")
            break
        if mark == "," and mark not in decimal_marks:
            return math.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _factor(given: str, unit: str) -> float | None:
    """From the given unit to the wanted one, if it is known."""
    bases = {unit: 1.0} | _OTHER_UNITS.get(unit, {})
    known = {p + b: f * g for b, g in bases.items() for p, f in _PREFIXES.items()}
    return known.get(given.strip("[]() "))


def read_points(path: Path, unit: str = "") -> Table:
    """In Pa, and in this unit."""
    lines = _lines(path)
    if not (header := _header(lines)):
        raise ValueError(f"{path} needs a line that names the columns p and value.")
    place, separator, names = header
    table = [
        (number, line, cells)
        for number, line in enumerate(lines[place + 1 :], place + 2)
        if any(cells := _cells(line, separator)) and not re.match(_COMMENT, line)
    ]

    def named(cells: list[str]) -> list[str]:
        return [(cells + [""] * len(names))[names.index(name)] for name in _COLUMNS]

    headings = [re.search(rf"(?i)\b{name}\s*(?:{_UNITS})", lines[place]) for name in _COLUMNS]
    units = [(found[1] or found[2] or "") if found else "" for found in headings]
    if table and _factor(named(table[0][2])[0], "Pa"):
        units = named(table.pop(0)[2])
    factors = [_factor(units[0], "Pa") or 1, _factor(units[1], unit) or 1]

    marks = {_decimal_mark(_tidy(cell)) for _, _, cells in table for cell in cells} - {""}
    rows = []
    for number, line, cells in table:
        p, value = (_number(_tidy(cell), marks) for cell in named(cells))
        if any(cells[len(names) :]) or not (0 < p < math.inf and math.isfinite(value)):
            raise ValueError(
                f"Line {number} of {path} is '{line[:60]}', and must have a pressure above zero "
                "and a value. Write them with a decimal point, and no units or thousands marks."
            )
        rows.append((p, value))
    if not rows:
        raise ValueError(f"{path} has no points.")
    return dict(zip(_COLUMNS, (np.array(rows) * factors).T, strict=True))
