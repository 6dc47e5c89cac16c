"""The load on a patch against known values."""

import numpy as np

from .foam import Case
from .report import Report


def compare(
    case: Case, patch: str, source: str, wanted: dict[str, tuple[float, float]], tolerance: float
) -> Report:
    """Each wanted column of the patch's table has a value and its standard error."""
    history, report = case.loads(patch), Report(source)
    for name, (value, error) in wanted.items():
        allowed = 100 * (tolerance + 4 * abs(error / value))
        report.check(f"{name} on {patch}", "%", 100 * (history[name][-1] / value - 1), allowed)
        theirs = history["time"][-1:], np.array([value])
        report.curve(("iteration", f"{name} on {patch}"), (history["time"], history[name]), theirs)

    # The layer of cells nearest the plane z = 0.
    centres = case.mesh.centres
    heights = np.abs(centres[:, 2])
    layer = heights <= heights.min() + 0.5 * np.cbrt(case.mesh.volumes)
    if np.ptp(centres[layer, :2], axis=0).min() > 1e-6 * np.ptp(centres, axis=0).max():
        report.chart("T [K]", centres[layer], case.cells("T")[layer])
    return report
