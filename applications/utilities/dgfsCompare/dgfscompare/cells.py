"""Slabs and cavities against DSMC means over equal cells, with the loads on their walls."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .foam import BOLTZMANN, Array, Case, Table, read_csv
from .report import Report

ERRORS = 4  # standard errors added to every allowance
VELOCITY = ("Ux", "Uy", "Uz")


@dataclass
class Wall:
    temperatures: list[float]
    velocity: Array
    loads: dict[str, Array]  # each a value and its standard error


class Reference:
    def __init__(self, path: Path) -> None:
        self.cells = read_csv(path)
        self.walls: dict[str, Wall] = {}
        text = path.read_text(encoding="utf-8-sig")
        for name, line in re.findall(r"# wall (\w+): (.*)", text):
            velocity = re.findall(r"U \(([^)]*)\)", line) or ["0 0 0"]
            loads = re.findall(r"(\w+) (\S+) \+- (\S+)", line)
            self.walls[name] = Wall(
                [float(t) for t in re.findall(r"(?:T|from|to) (\d[\d.]*)", line)],
                np.array(velocity[0].split(), dtype=float),
                {load: np.array(values, dtype=float) for load, *values in loads},
            )
        self.forced = "; g (" in text
        self.centres = np.transpose([self.cells["x"], self.cells["y"]])
        self.temperatures = [name for name in ("T", "Ttra", "Trot") if name in self.cells]
        self.densities = [n for n in self.cells if n.startswith("rhoN") and not n.endswith("_err")]

    def scale_heating(self, scale: float) -> None:
        """For a slab whose walls differ in temperature by `scale` times as much.

        About the mean state, what is odd across the slab is of first order in the difference, and
        what is even of second. The heat flux has a third-order part above its allowance, and goes.
        """
        mean = {"rhoN": self.cells["rhoN"].mean()}
        mean["T"] = np.mean([wall.temperatures for wall in self.walls.values()])
        for name, level in mean.items():
            own, mirrored = self.cells[name] - level, self.cells[name][::-1] - level
            self.cells[name] = level + (scale * (own - mirrored) + scale**2 * (own + mirrored)) / 2
            self.cells[name + "_err"] *= scale
        rest = np.array([mean["rhoN"] * BOLTZMANN * mean["T"], 0])
        for wall in self.walls.values():
            wall.temperatures = [mean["T"] + scale * (t - mean["T"]) for t in wall.temperatures]
            wall.loads = {"pressure": rest + scale**2 * (wall.loads["pressure"] - rest)}


def _results(case: Case, samples: str | None, scalars: list[str]) -> tuple[Array, Array, Table]:
    """Positions, weights and values: of the cells, or of evenly spaced samples."""
    if samples:
        table = case.samples(samples)
        table.setdefault("Ttra", table["T"])
        return np.transpose([table["x"], table["y"]]), np.ones(len(table["x"])), table
    values = dict(zip(VELOCITY, case.cells("U").T, strict=True))
    values |= {
        name: case.cells("T" if name == "Ttra" and "Trot" not in scalars else name)
        for name in scalars
    }
    return case.mesh.centres[:, :2], case.mesh.volumes, values


def cell_means(positions: Array, weights: Array, values: Array, centres: Array) -> Array:
    nearest = np.linalg.norm(positions[:, None] - centres, axis=2).argmin(axis=1)
    totals = np.bincount(nearest, weights, len(centres))
    if totals.min() < 0.99 * totals.max():
        raise ValueError("the cells or samples must divide those of the reference evenly")
    return np.bincount(nearest, weights * values) / totals


def wall_loads(case: Case, side: str, velocity: Array) -> dict[str, float]:
    """The mean load on the walls that face one way, such as xlo, in the laboratory's frame."""
    axis, sign = "xyz".index(side[0]), 1 if side.endswith("hi") else -1
    sums = np.zeros(6)
    for patch, faces in case.mesh.patches.items():
        areas = sign * case.mesh.areas[faces, axis]
        areas[areas < 0.99 * np.linalg.norm(case.mesh.areas[faces], axis=1)] = 0
        if case.mesh.types[patch] != "wall" or not areas.any():
            continue
        shear, pressure = -case.patch("wallShearStress", patch), case.patch("wallPressure", patch)
        energy = shear @ velocity - case.patch("wallHeatFlux", patch)
        sums += areas @ np.column_stack([np.ones(len(areas)), pressure, shear, energy])
    names = ("pressure", "shearX", "shearY", "shearZ", "energyIn")
    return dict(zip(names, sums[1:] / sums[0], strict=True)) if sums[0] else {}


def _check_walls(report: Report, case: Case, walls: dict[str, Wall], factor: float) -> None:
    ours = {side: wall_loads(case, side, wall.velocity) for side, wall in walls.items()}
    for label, unit, prefix in (
        ("wall pressure", "Pa", "pressure"),
        ("wall shear", "Pa", "shear"),
        ("wall energy", "W/m^2", "energy"),
    ):
        rows = [
            (ours[side][name], *load)
            for side, wall in walls.items()
            for name, load in wall.loads.items()
            if name.startswith(prefix) and name in ours[side] and load[1] > 0
        ]
        if not rows:
            continue
        value, wanted, error = np.transpose(rows)
        allowed = 0.003 * wanted if prefix == "pressure" else 0.01 * np.abs(wanted).max()
        report.check(label, unit, value - wanted, factor * allowed + ERRORS * error)


def _draw(
    report: Report, reference: Reference, positions: Array, values: Table, means: Table
) -> None:
    cells = reference.cells
    by_letter = {"T": "K", "r": "1/m^3", "U": "m/s"}
    units = {name: f"{name} [{by_letter[name[0]]}]" for name in means}
    moving = any(wall.velocity.any() for wall in reference.walls.values())
    if np.ptp(cells["y"]) == 0:
        order = np.argsort(positions[:, 0])
        for name in ["Uy"] * moving + reference.temperatures + reference.densities:
            ours = 1e3 * positions[order, 0], values[name][order]
            report.curve(("x [mm]", units[name]), ours, (1e3 * cells["x"], cells[name]))
        for name in reference.densities[1:2]:
            ours = 1e3 * positions[order, 0], (values[name] / values["rhoN"])[order]
            report.curve(
                ("x [mm]", f"mole fraction of {name[5:]}"),
                ours,
                (1e3 * cells["x"], cells[name] / cells["rhoN"]),
            )
        return

    for source, table in (("dgfsFoam", means), (report.reference, cells)):
        arrows = np.transpose([table["Ux"], table["Uy"]]) if moving else None
        title = f"{source}: T [K]" + (" and U" if moving else "")
        report.chart(title, reference.centres, table[reference.temperatures[0]], arrows)
    column = cells["x"] == np.unique(cells["x"])[len(np.unique(cells["x"])) // 2]
    name, y = "Ux" if moving else reference.temperatures[0], 1e3 * cells["y"][column]
    labels = (f"y [mm] at x = {1e3 * cells['x'][column][0]:.2f} mm", units[name])
    report.curve(labels, (y, means[name][column]), (y, cells[name][column]))


def compare(
    case: Case, path: Path, factor: float = 1, samples: str | None = None, scale: float = 1
) -> Report:
    reference = Reference(path)
    if scale != 1:
        reference.scale_heating(scale)
    scalars = reference.temperatures + reference.densities
    positions, weights, values = _results(case, samples, scalars)
    means = {
        name: cell_means(positions, weights, values[name], reference.centres)
        for name in (*VELOCITY, *scalars)
    }

    cells, walls = reference.cells, reference.walls.values()
    speed = max(np.linalg.norm(a.velocity - b.velocity) for a in walls for b in walls)
    if reference.forced:
        speed = max(np.abs(cells[name]).max() for name in VELOCITY)
    ends = [t for wall in walls for t in wall.temperatures]
    report = Report("DSMC" if scale == 1 else "scaled DSMC")
    checks: list[tuple[str, str, tuple[str, ...], float | Array, float | Array]] = [
        ("U", "m/s", tuple(VELOCITY), 0.005 * float(speed), 1.0)
    ]
    for t in reference.temperatures:
        checks.append((t, "K", (t,), 0.005 * np.ptp([*cells[t], *ends]) + 0.1, 1.0))
    checks += [(n, "%", (n,), 0.002 * cells[n], cells[n] / 100) for n in reference.densities]
    for label, unit, names, allowed, size in checks:
        difference = [(means[name] - cells[name]) / size for name in names]
        limits = [(factor * allowed + ERRORS * cells[name + "_err"]) / size for name in names]
        report.check(label, unit, difference, limits)
    _check_walls(report, case, reference.walls, factor)
    _draw(report, reference, positions, values, means)
    return report
