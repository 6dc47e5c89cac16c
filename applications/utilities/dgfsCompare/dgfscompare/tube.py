"""The flow through a tube along x into a vacuum, against a published rate."""

import re
from pathlib import Path

import numpy as np

from .foam import BOLTZMANN, Case
from .report import Report


def reduced_rate(case: Case, log: str, radius: float, share: float) -> float:
    """The mass flow over that of free molecules through a hole of the same radius."""
    mass = float(re.findall(r"mass (\S+),", log)[0])
    pressure, temperature = (case.patch(name, "inlet")[0] for name in ("boundaryP", "boundaryT"))
    speed = np.sqrt(2 * BOLTZMANN * temperature / mass)
    flow = case.loads("outlet")["massFlow"][-1] / share
    return float(flow * speed / (np.sqrt(np.pi) * radius**2 * pressure))


def compare(case: Case, radius: float, wanted: float, share: float, tolerance: float) -> Report:
    rate = reduced_rate(case, (case.path / "log.dgfsFoam").read_text(), radius, share)
    report = Report("published DSMC", columns=1)
    report.check("flow rate", "%", 100 * (rate / wanted - 1), 100 * tolerance)

    history = case.loads("outlet")
    rates = rate * history["massFlow"] / history["massFlow"][-1]
    later = slice(len(rates) // 3, None)
    theirs = history["time"][-1:], np.array([wanted])
    report.curve(("iteration", "W"), (history["time"][later], rates[later]), theirs)
    return report


def series(folder: Path, radius: float, share: float, wanted: dict[str, float]) -> Report:
    """Runs on a wedge, in folders named delta<number>, against the published rate of each."""
    cases = [Case(folder / f"delta{delta}") for delta in wanted]
    deltas, published = np.array([*wanted], dtype=float), np.array([*wanted.values()])
    rates = np.array(
        [
            reduced_rate(case, (case.path / "log.dgfsFoam").read_text(), radius, share)
            for case in cases
        ]
    )

    # The rate of free molecules is exact, and the others are from DSMC.
    report = Report("published rates", columns=2)
    report.check("flow rate", "%", 100 * (rates / published - 1), np.where(deltas < 0.01, 0.5, 2))
    report.curve(("delta", "W"), (deltas, rates), (deltas, published), "log")
    return report
