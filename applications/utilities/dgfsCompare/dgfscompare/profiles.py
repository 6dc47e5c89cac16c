"""One-dimensional flows against DSMC, from the samples named "line"."""

import re
from pathlib import Path

import numpy as np

from .cells import ERRORS, cell_means
from .foam import Case, read_csv
from .report import Report


def shock(case: Case, path: Path, factor: float = 1) -> Report:
    """The normalised profiles, centred where the density is halfway."""
    reference, line = read_csv(path), case.samples("line")
    states = re.findall(r"stream \(([^)]*)\)", path.read_text())
    (rho1, u1, t1), (rho2, u2, t2) = (map(float, re.split("[, ]+", state)) for state in states)

    # A reference has either the number density and Ttra, or the mass density and T.
    density, temperature = ("rhoN", "Ttra") if "rhoN" in reference else ("rho", "T")
    ours = {
        density: (line[density] - rho1) / (rho2 - rho1),
        "u": (line["Ux"] - u2) / (u1 - u2),
        temperature: (line.get("Ttra", line["T"]) - t1) / (t2 - t1),
    }
    if "Trot" in reference:
        ours["Trot"] = (line["Trot"] - t1) / (t2 - t1)
    for name, share in re.findall(r"# species (\w+): moleFraction (\S+)", path.read_text()):
        if "rhoN_" + name in reference:
            ours["rhoN_" + name] = (line["rhoN_" + name] / float(share) - rho1) / (rho2 - rho1)
    allowed = factor * (0.005 if len(ours) == 3 else 0.02)
    rising = (ours[density] > 0.2) & (ours[density] < 0.8)
    centre = np.interp(0.5, ours[density][rising], line["x"][rising])
    x = line["x"] - centre

    report = Report("DSMC")
    for name, values in ours.items():
        difference = np.interp(reference["x"], x, values) - reference[name]
        report.check(name, "", difference, allowed + ERRORS * reference[name + "_err"])
        theirs = 1e3 * reference["x"], reference[name]
        report.curve(("x [mm]", f"normalised {name}"), (1e3 * x, values), theirs)
    if "Trot" in ours:
        report.curves(
            ("x [mm]", "temperature [K]"), 1e3 * x, {name: line[name] for name in ("Ttra", "Trot")}
        )
    report.check("drift of the centre", "m", centre - line["x"].mean(), np.ptp(line["x"]) / 10)
    return report


def oscillation(case: Case, path: Path) -> Report:
    """The parts of Uy in and out of phase with the wall, over the last period."""
    reference = read_csv(path)
    wall = re.findall(r"Uy = (\d+) sin\(2 pi t / (\S+)\)", path.read_text())[0]
    speed, period = map(float, wall)
    times = case.times("postProcessing/samples")
    times = [time for time in times if float(time) > float(times[-1]) - 0.999 * period]
    if float(times[0]) < period or len(times) < 4:
        raise ValueError("the run must last two periods, and be written four times in each")

    phases = 2 * np.pi * np.array(times, dtype=float) / period
    waves = np.transpose([np.sin(phases), np.cos(phases)])
    speeds = [case.samples("line", time)["Uy"] for time in times]
    x, parts = case.samples("line")["x"], np.linalg.lstsq(waves, speeds, rcond=None)[0]

    report = Report("DSMC")
    for name, part in zip(("sine", "cosine"), parts, strict=True):
        means = cell_means(x[:, None], np.ones(len(x)), part, reference["x"][:, None])
        allowed = 0.005 * speed + ERRORS * reference[name + "_err"]
        report.check(f"{name} part of Uy", "m/s", means - reference[name], allowed)
        theirs = 1e3 * reference["x"], reference[name]
        report.curve(("x [mm]", f"{name} part of Uy [m/s]"), (1e3 * x, part), theirs)
    return report


def jet(case: Case, path: Path) -> Report:
    """The first row of cells, along the axis of a jet. Its first cell is left out."""
    reference, report = read_csv(path), Report("DSMC")
    row = slice(len(reference["x"]))
    if not np.allclose(case.mesh.centres[row, 0], reference["x"], rtol=1e-3):
        raise ValueError("the first cells of the mesh are not those of the reference")

    ours = {"rhoN": case.cells("rhoN"), "Ux": case.cells("U")[:, 0], "Ttra": case.cells("T")}
    for (name, values), label in zip(
        ours.items(), ("rhoN [1/m³]", "Ux [m/s]", "T [K]"), strict=True
    ):
        allowed = 100 * (0.03 + ERRORS * reference[name + "_err"] / reference[name])
        report.check(name, "%", 100 * (values[row] / reference[name] - 1)[1:], allowed[1:])
        x = 1e3 * reference["x"]
        report.curve(("x [mm]", label), (x, values[row]), (x, reference[name]))
    return report
