"""The load on a patch against known values."""

import numpy as np

from .foam import LOAD_UNITS, Case
from .report import Report


def compare(
    case: Case, patch: str, source: str, wanted: dict[str, tuple[float, float]], tolerance: float
) -> Report:
    """Each wanted column of the patch's table has a value and its standard error."""
    history, report = case.loads(patch), Report(source)
    for name, (value, error) in wanted.items():
        allowed = 100 * (tolerance + 4 * abs(error / value))
        report.check(f"{name} on {patch}", "%", 100 * (history[name][-1] / value - 1), allowed)
        label = f"{name} on {patch} [{LOAD_UNITS[name[0]]}]"
        report.approach(label, (history["time"], history[name]), value, abs(value) * allowed / 100)

    return report


def decay(case: Case, patch: str, column: str, rate: float, tolerance: float) -> Report:
    """The rate at which a load decays over the second half of a run, against a known one."""
    history, report = case.loads(patch), Report("theory")
    times, values = history["time"], np.abs(history[column])
    late = times >= times[-1] / 2
    found = -np.polyfit(times[late], np.log(values[late]), 1)[0]
    report.check(f"decay of {column}", "%", 100 * (found / rate - 1), 100 * tolerance)
    theirs = 1e3 * times[late], values[late][0] * np.exp(-rate * (times[late] - times[late][0]))
    label = f"{column} at {patch} [{LOAD_UNITS[column[0]]}]"
    report.curve(("time [ms]", label), (1e3 * times, values), theirs)
    return report
