"""Series of runs at several pressures, held to their free-molecular limits and their trends."""

import re
from pathlib import Path

import numpy as np

from .foam import BOLTZMANN, Array, Case
from .report import Report


def _series(folder: Path) -> tuple[Array, list[Case]]:
    """The runs in folders named Kn<number>, by rising Knudsen number."""
    paths = sorted(folder.glob("Kn*"), key=lambda path: float(path.name[2:]))
    if len(paths) < 3:
        raise ValueError(f"{folder} needs three runs at least, in folders named Kn<number>")
    return np.array([float(path.name[2:]) for path in paths]), [Case(path) for path in paths]


def slit_transmission(length: float) -> float:
    """The share of free molecules that pass a slit of this length over height, by Berman (1965)."""
    root = np.hypot(1, length)
    returned = (length - np.arcsinh(length)) ** 2
    returned /= length**3 + 3 * length**2 + 4 - (length**2 + 4) * root
    return float((1 + root - length) / 2 - 1.5 * returned)


def channel(folder: Path, length: float) -> Report:
    """The flow through a slit between two reservoirs, over that through an orifice."""
    knudsen, cases = _series(folder)
    rates, imbalances = [], []
    for case in cases:
        mass = float(re.findall(r"mass (\S+),", (case.path / "log.dgfsFoam").read_text())[0])
        drop = case.patch("boundaryP", "inlet")[0] - case.patch("boundaryP", "outlet")[0]
        theta = BOLTZMANN * case.patch("boundaryT", "inlet")[0] / mass
        inlet, outlet = case.loads("inlet"), case.loads("outlet")
        rates.append(
            outlet["massFlow"][-1] / outlet["area"][-1] * np.sqrt(2 * np.pi * theta) / drop
        )
        imbalances.append(100 * (1 + inlet["massFlow"][-1] / outlet["massFlow"][-1]))

    report, wanted = Report("free-molecular theory"), slit_transmission(length)
    report.check("rate at the highest Kn", "%", 100 * (rates[-1] / wanted - 1), 1)
    report.check("mass in less mass out", "%", imbalances, 0.002)
    report.check("minimum over lower end", "", min(rates) / min(rates[0], rates[-1]), 0.98)
    labels = ("Kn", "flow rate over an orifice's")
    report.curve(labels, (knudsen, np.array(rates)), (knudsen[-1:], np.array([wanted])), "log")
    return report


def pump(folder: Path) -> Report:
    """The exponent in p2 / p1 = (T2 / T1)^gamma between two chambers, 1/2 for free molecules."""
    knudsen, cases = _series(folder)

    def rise(case: Case, field: str) -> float:
        return float(
            np.log(case.patch(field, "hotGauge").mean() / case.patch(field, "coldGauge").mean())
        )

    exponents = np.array([rise(case, "wallPressure") / rise(case, "boundaryT") for case in cases])

    report = Report("free-molecular theory")
    report.check("exponent at the highest Kn", "", exponents[-1] - 0.5, 0.005)
    report.check("fall as Kn rises", "", np.minimum(np.diff(exponents), 0), 1e-9)
    report.curve(("Kn", "exponent"), (knudsen, exponents), (knudsen[-1:], np.array([0.5])), "log")
    return report
