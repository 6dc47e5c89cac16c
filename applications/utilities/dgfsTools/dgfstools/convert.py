"""Writes a dgfsFoam case beside one of dsmcFoam or dsmcFoam+, which stays as it is."""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from . import openfoam
from .dsmc_plus import PlusCase
from .dsmc_stock import StockCase
from .meshing import Outline, block_mesh_dict, make_mesh, set_patch_types

_CONTROLS = {
    "application": "dgfsFoam",
    "startFrom": "latestTime",
    "startTime": "0",
    "stopAt": "endTime",
    "endTime": "500",
    "deltaT": "1",
    "writeControl": "timeStep",
    "writeInterval": "20",
    "purgeWrite": "2",
    "writePrecision": "10",
}
_NOT_COPIED = shutil.ignore_patterns(
    *("dsmcProperties*", "dsmcInitialiseDict*", "controlDict*", "fvSchemes*", "fvSolution*"),
    *("boundariesDict*", "chemReactDict*", "controllersDict*", "fieldPropertiesDict*"),
    *("dynamicMeshDict*", "loadBalanceDict*", "balanceParDict*"),
)

# With cells of 2.5 free paths, the heat of a plate at Mach 6 is a fifth too low.
_FREE_PATHS_A_CELL = 1.5
_FEWEST_CELLS_ACROSS = 5


def _write(old: Path, new: Path, factor: float) -> tuple[Outline, list[str]]:
    """Also returns what has been left behind."""
    plus = openfoam.exists(old / "system/boundariesDict")
    dsmc = PlusCase(old) if plus else StockCase(old)
    for folder in ("constant", "system"):
        shutil.copytree(
            old / folder, new / folder, ignore=_NOT_COPIED, copy_function=shutil.copyfile
        )
    for path in new.rglob("*/"):
        path.chmod(path.stat().st_mode | 0o700)
    openfoam.write(new / "system/controlDict", _CONTROLS)
    kinds = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    openfoam.write(new / "system/fvSchemes", {f"{kind}Schemes": {} for kind in kinds})
    openfoam.write(new / "system/fvSolution", {})

    outline, left = make_mesh(old, new, factor)
    sides = dsmc.sides(openfoam.patches(new), outline.box)
    set_patch_types(new, {name: side.kind for name, side in sides.items()})
    gas, fields = dsmc.files(sides)
    openfoam.write(new / "constant/dgfsProperties", gas)
    for name, field in fields.items():
        openfoam.write(
            new / "0" / name, field, "volVectorField" if name == "U" else "volScalarField"
        )
    return outline, dsmc.left + left


def _excess(case: Path, outline: Outline, log: str) -> float:
    """How many times wider the cells could be."""
    cells, dimension = map(int, re.findall(r"Mesh: (\d+) cells in (\d)", log)[0])
    if dimension == 0:
        return 1
    volume = outline.volume
    for axis in range(3):
        volume /= 1 if outline.solved[axis] else outline.box[axis + 3] - outline.box[axis]
    width = (volume / cells) ** (1 / dimension)
    if all(patch["type"] != "wall" for patch in openfoam.patches(case).values()):
        return float(cells ** (1 / dimension) / 2)  # nothing disturbs the stream
    free_path = float(re.findall(r"mean free path (\S+) m", log)[0])
    return float(
        min(_FREE_PATHS_A_CELL * free_path / width, cells ** (1 / dimension) / _FEWEST_CELLS_ACROSS)
    )


def _advise(case: Path, outline: Outline, factor: float) -> None:
    log, refusal = openfoam.attempt(case, "dgfsFoam", "-dry-run")
    for line in re.findall(r"^(?:Knudsen number|Mesh|Operator|Memory|Time):.*", log, re.M):
        print(re.sub(r"\d+\.\d{4,}(e-?\d+)?", lambda number: f"{float(number[0]):.3g}", line))
    if "Mesh: " in log and (excess := _excess(case, outline, log)) >= 2:
        how = (
            f"Convert it again with --coarsen {int(factor * excess)}"
            if block_mesh_dict(case)
            else "Mesh it again"
        )
        print(
            f"The mesh is much finer than this solver needs: "
            f"its cells could be {int(excess)} times as wide. "
            f"{how}, and check the answer with dgfsFoam -estimateError."
        )
    if refusal:
        print(f"As it stands, dgfsFoam refuses the case: {refusal}")
    else:
        print("A run takes about 15 to 60 iterations. To start it, run dgfsFoam in the new case.")


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="dsmcToDgfs", description=__doc__)
    parser.add_argument("old", type=Path, nargs="?", help="default: this folder")
    parser.add_argument("new", type=Path, nargs="?", help="default: the old name with -dgfs")
    parser.add_argument("-case", "--case", type=Path, default=Path(), help="the same as old")
    parser.add_argument("--coarsen", type=float, default=1, help="divides blockMesh's counts")
    args = parser.parse_args(words)
    if not args.coarsen >= 1:
        parser.error("--coarsen must be 1 or more")
    old = (args.old or args.case).resolve()
    new = (args.new or old.with_name(old.name + "-dgfs")).resolve()
    for path in (old, new):
        openfoam.check_path(path)
    if not openfoam.exists(old / "constant/dsmcProperties"):
        raise ValueError(f"{old} is no dsmcFoam case: it lacks constant/dsmcProperties.")
    if new.exists():
        raise ValueError(f"{new} is already there. Delete it, or name another folder.")
    if old in new.parents:
        raise ValueError("The new case must lie outside the old one.")

    with tempfile.TemporaryDirectory(dir=new.parent) as folder:
        outline, left = _write(old, Path(folder) / "case", args.coarsen)
        (Path(folder) / "case").rename(new)
    print(f"Wrote {new}. These are not carried over:", *left, sep="\n  - ")
    _advise(new, outline, args.coarsen)
