"""Makes a copy of a case at another pressure, which may start from the answer at a third."""

import shutil
from pathlib import Path

import h5py

from dgfscompare.foam import Case

from . import openfoam

_PRESSURES = (
    "value",
    "uniformValue",
    "p0",
    "inletValue",
    "outletValue",
    "freestreamValue",
    "refValue",
)
_DENSITIES = [0, 4]  # in a checkpoint's survey


def _pressure_fields(case: Path) -> dict[str, openfoam.Entries]:
    start = openfoam.start_folder(case)
    names = ["p"] + ["boundaryP"] * openfoam.exists(case / start / "boundaryP")
    return {name: openfoam.read(case, f"{start}/{name}") for name in names}


def _given(field: openfoam.Entries) -> list[tuple[openfoam.Entries, str]]:
    patches = [patch for patch in field["boundaryField"].values() if isinstance(patch, dict)]
    return [(field, "internalField")] + [
        (p, key) for p in patches for key in _PRESSURES if key in p
    ]


def highest_pressure(case: Path) -> float:
    fields = _pressure_fields(case).values()
    return max(max(openfoam.numbers(e[key]), default=0) for f in fields for e, key in _given(f))


def _scale_checkpoint(path: Path, factor: float) -> None:
    with h5py.File(path, "r+") as file:
        for group in (file, *file.get("components", {}).values()):
            rows = group["f" if "f" in group else "moments/values"]
            for first in range(0, len(rows), 1000):
                rows[first : first + 1000] *= factor
        if "iteration" in file:
            file["iteration/state"][...] *= factor
        file["cells/fields"][:, 0] *= factor
        file["survey"][_DENSITIES] *= factor


def _start_from(run: Path, earlier: Path, factor: float) -> None:
    """The solver takes a checkpoint only with the fields that were written beside it."""
    time = Case(earlier).latest()
    for path in sorted((run / "0").iterdir()):
        name = path.name.removesuffix(".gz")
        if name.startswith("boundary") or not (earlier / time / name).is_file():
            continue
        cells = openfoam.parse((earlier / time / name).read_text())
        field = openfoam.read(run, f"0/{name}")
        values = cells["internalField"]
        field["internalField"] = openfoam.scaled(values, factor) if name == "p" else values
        openfoam.write(run / "0" / name, field, cells["FoamFile"]["class"])
    if (checkpoint := earlier / time / "distribution.h5").exists():
        _scale_checkpoint(Path(shutil.copy(checkpoint, run / "0")), factor)


def copy_at(case: Path, run: Path, factor: float, earlier: tuple[Path, float] | None) -> None:
    """With every pressure times the factor. An earlier run comes with its own factor."""
    partial = run.with_name(run.name + ".partial")
    shutil.rmtree(partial, ignore_errors=True)
    start = openfoam.start_folder(case)
    for source, target in (("constant",) * 2, ("system",) * 2, (start, "0")):
        shutil.copytree(case / source, partial / target)
    for path in case.iterdir():
        if path.is_file() and path.stat().st_size < 1e5 and not path.name.startswith("log"):
            shutil.copy(path, partial)  # it may be included

    for name, field in _pressure_fields(case).items():
        for entries, key in _given(field):
            entries[key] = openfoam.scaled(entries[key], factor)
        openfoam.write(partial / "0" / name, field, "volScalarField")
    with (partial / "system/controlDict").open("a") as controls:
        controls.write(
            "\nstartFrom latestTime;\nwriteFormat ascii;\n"
            "writeCompression off;\nwritePrecision 12;\n"
        )
    if earlier:
        _start_from(partial, earlier[0], factor / earlier[1])
    partial.rename(run)
