"""The lower half of a long plane channel against slip theory, from samples "along" and "across"."""

import numpy as np

from .foam import Array, Case
from .report import Report

SLIP = 1.016  # the slip length over mu sqrt(2RT) / p, at a diffuse wall (Albertoni and others 1963)


def compare(case: Case, height: float, viscosity: float) -> Report:
    along, across = case.samples("along"), case.samples("across")
    theta = float(np.mean(along["p"] / along["rho"]))
    slip = SLIP * viscosity * np.sqrt(2 * theta) / height

    # The theory makes (p + 6 slip)^2 fall linearly. It is fitted to the middle half of the channel.
    x, quarter = along["x"], len(along["x"]) // 4
    ends = [quarter, -1 - quarter]
    slope, start = np.polyfit(x[ends], (along["p"][ends] + 6 * slip) ** 2, 1)

    def pressure(at: Array) -> Array:
        return np.asarray(np.sqrt(start + slope * at) - 6 * slip)

    outlet = case.loads("outlet")
    flux = outlet["massFlow"][-1] / outlet["area"][-1]
    wanted = -slope * height**2 / (24 * viscosity * theta)

    y, p = across["y"] / height, pressure(across["x"])
    speed = -slope * height**2 / (4 * viscosity * (p + 6 * slip)) * (y * (1 - y) + slip / p)

    # The theory leaves out the square of the Knudsen number, and the gas's inertia.
    report = Report("slip theory", columns=2)
    report.check("mass flow", "%", 100 * (flux / wanted - 1), 2)
    report.check("p in the middle", "Pa", across["p"][-1] - p[-1], 0.002 * np.ptp(along["p"]))
    report.curve(
        ("x [µm]", "p [kPa]"), (1e6 * x, along["p"] / 1e3), (1e6 * x[::5], pressure(x[::5]) / 1e3)
    )
    microns = 1e6 * across["y"]
    report.curve(
        ("y [µm], halfway along", "Ux [m/s]"), (microns, across["Ux"]), (microns[::4], speed[::4])
    )
    return report
