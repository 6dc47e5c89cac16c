"""Solves a steady case at several pressures, each from the answer before, and plots a load."""

import argparse
import csv
import hashlib
import math
import re
import subprocess
import time
from pathlib import Path

import numpy as np

from dgfscompare.foam import Case, read_csv

from . import openfoam, scaling

_UNITS = {"F": "N", "M": "N m", "h": "W", "e": "W", "m": "kg/s"}
_CONVERGED = "DGFS solution converged"


def _fingerprint(case: Path) -> str:
    digest = hashlib.sha256()
    for folder in ("constant", "system", openfoam.start_folder(case)):
        for path in sorted((case / folder).rglob("*")):
            if path.is_file() and path.name not in ("controlDict", "fvSchemes", "fvSolution"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _solve(run: Path, heading: str) -> str:
    """Returns the log. A run that has converged is left as it is, and any other goes on."""
    path = run / "log.dgfsFoam"
    if path.exists() and _CONVERGED in (log := path.read_text(errors="replace")):
        print(f"{heading}: done before")
        return log

    print(f"{heading}: solving", flush=True)
    started = shown = time.monotonic()
    with (
        path.open("w") as file,
        subprocess.Popen(
            ["dgfsFoam"], cwd=run, env=openfoam.environment(run), stdout=file, stderr=file
        ) as solver,
    ):
        while solver.poll() is None:
            time.sleep(0.02)
            if time.monotonic() > shown + 10:
                shown = time.monotonic()
                found = re.findall(r"Final residual = ([^,]+),", path.read_text(errors="replace"))
                print(f"    {len(found)} iterations, residual {(found or ['1'])[-1]}", flush=True)
    log = path.read_text(errors="replace")
    if solver.returncode:
        raise ValueError(f"dgfsFoam has failed in {run}: {openfoam.reason(log)}")
    if _CONVERGED not in log:
        raise ValueError(
            f"{run} has not converged; see its log. "
            "If it has reached its endTime, raise that. The same command goes on from there."
        )
    warned = ", with a warning in its log" if "Warning" in log else ""
    print(
        f"    {log.count('Solving for f')} iterations in {time.monotonic() - started:.1f} s{warned}"
    )
    return log


def _conductance(case: Case, share: float) -> float | None:
    """Of a case with two openings at different pressures, in m³/s of the gas that enters."""
    ends = [name for name, kind in case.mesh.types.items() if kind == "patch"]
    try:
        pressures = {name: float(case.patch("boundaryP", name).mean()) for name in ends}
        (_, low), (inlet, high) = sorted(pressures.items(), key=lambda item: item[1])
    except (IndexError, ValueError):
        return None
    if high <= low:
        return None
    theta = np.mean(case.patch("p", inlet) / case.patch("rho", inlet))
    return float(-case.loads(inlet)["massFlow"][-1] / share * theta / (high - low))


def _row(run: Path, pressure: float, log: str, share: float) -> dict[str, float]:
    case = Case(run)
    knudsen = re.findall(r"Knudsen number: (\S+)", log) or ["nan"]
    row = {"p": pressure, "Kn": float(knudsen[0])}
    if (conductance := _conductance(case, share)) is not None:
        row["conductance"] = conductance
    for table in sorted(run.glob("postProcessing/patchLoads/0/*.dat")):
        for column, values in case.loads(table.stem).items():
            if column not in ("time", "area"):
                row[f"{table.stem}.{column}"] = float(values[-1]) / share
    return row


def _plot(
    folder: Path, rows: list[dict[str, float]], load: str | None, points: Path | None
) -> None:
    from matplotlib.figure import Figure  # slow to import, and not always needed

    forces = [key for key in rows[0] if key[-3:-1] == ".F"]
    largest = max(forces, key=lambda key: abs(rows[0][key]), default="p")
    name = load or ("conductance" if "conductance" in rows[0] else largest)
    if name not in rows[0]:
        raise ValueError(f"There is no load {name}. The columns of sweep.csv can be plotted.")
    unit = {"conductance": "m³/s", "p": "Pa"}.get(name) or _UNITS.get(name.split(".")[-1][0], "")
    pressures, knudsens, values = np.array([[r["p"], r["Kn"], r[name]] for r in rows]).T

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot()
    axes.semilogx(knudsens, values, ".-", label="dgfsFoam")
    product = float(np.mean(pressures * knudsens))
    if points:
        theirs = read_csv(points)
        axes.plot(
            product / theirs["p"],
            theirs["value"],
            "o",
            color="C3",
            fillstyle="none",
            label=points.stem,
        )
        axes.legend(frameon=False)
    if math.isfinite(product):
        swap = (lambda x: product / np.maximum(x, 1e-300),) * 2
        axes.secondary_xaxis("top", functions=swap).set_xlabel("p [Pa]")
    axes.set(xlabel="Knudsen number", ylabel=f"{name} [{unit}]")
    axes.grid(alpha=0.3)
    figure.savefig(folder / "sweep.png", dpi=110)


def _arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="dgfsSweep", description=__doc__)
    parser.add_argument("pressures", type=float, nargs="+", help="the case's highest, in Pa")
    parser.add_argument("-case", "--case", type=Path, default=Path(), help="the case's folder")
    parser.add_argument("--load", help="to plot, such as walls.Fx; default: a duct's conductance")
    parser.add_argument("--share", type=float, default=1, help="of the part that the mesh holds")
    parser.add_argument("--points", type=Path, help="a CSV with the columns p and value, to plot")
    args = parser.parse_args(words)
    if not all(0 < number < math.inf for number in (*args.pressures, args.share)):
        parser.error("the pressures and the share must be above zero")
    if args.points and not {"p", "value"} <= set(read_csv(args.points)):
        parser.error(f"{args.points} needs the columns p and value")
    return args


def _check(case: Path, load: str | None) -> None:
    if not (case / "constant/polyMesh").is_dir():
        raise ValueError(f"{case.resolve()} has no mesh. Run blockMesh, or another mesher, first.")
    if load and load != "conductance" and load.rpartition(".")[0] not in openfoam.patches(case):
        raise ValueError(f"--load is '{load}', and must be a patch and a column, like walls.Fx.")
    if not re.search(r"timeScheme\s+steadyState", openfoam.run(case, "dgfsFoam", "-dry-run")):
        raise ValueError("The case is transient, and only a steady one can be swept.")


def main(words: list[str]) -> None:
    args = _arguments(words)
    _check(args.case, args.load)
    highest = scaling.highest_pressure(args.case)
    if highest <= 0:
        raise ValueError("The case has no pressure above zero, so there is nothing to scale.")

    folder = args.case / "sweep"
    stamp, fingerprint = folder / "fingerprint", _fingerprint(args.case)
    if stamp.exists() and stamp.read_text() != fingerprint:
        raise ValueError(f"The case has changed since {folder} was made. Move or delete that.")
    folder.mkdir(exist_ok=True)
    stamp.write_text(fingerprint)

    pressures = sorted(set(args.pressures))
    rows: list[dict[str, float]] = []
    earlier = None
    for number, pressure in enumerate(pressures, 1):
        run = folder / f"p{pressure:.12g}"
        if not run.exists():
            scaling.copy_at(args.case, run, pressure / highest, earlier)
        log = _solve(run, f"[{number}/{len(pressures)}] p = {pressure:g} Pa")
        earlier = run, pressure / highest
        rows.append(_row(run, pressure, log, args.share))
        with (folder / "sweep.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        if "conductance" in rows[-1]:
            print(f"    conductance {1e3 * rows[-1]['conductance']:.4g} l/s")
    _plot(folder, rows, args.load, args.points)
    print(f"Table: {folder / 'sweep.csv'}\nPicture: {folder / 'sweep.png'}")
