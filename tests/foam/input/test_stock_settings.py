"""What steers OpenFOAM's other solvers is followed, or named before the run."""

import numpy as np
import pytest

from foamcase import SMALL, T0, V0, H, refused, slab

TRANSIENT = f"timeScheme SSPRK2; degree 1; {SMALL}"
SOURCE = "push { type meanVelocityForce; selectionMode all; fields (U); Ubar (0 1 0); }"


def remarks(case):
    lines = case.run("dgfsFoam", "-dry-run").log.splitlines()
    return [line for line in lines if "Note:" in line or "Warning" in line]


@pytest.mark.parametrize(
    ("file", "body", "words"),
    [
        ("system/fvSchemes", "ddtSchemes { default Euler; }", ["Warning", "timeScheme"]),
        ("system/fvSchemes", "divSchemes { default Gauss upwind; }", ["Note", "degree"]),
        ("system/fvSolution", "SIMPLE { residualControl { f 1e-2; } }", ["Note", "tolerance"]),
        ("system/fvSolution", "PISO { pRefValue 0; }", ["Note", "pRefValue"]),
        ("system/fvSolution", "accuracy fine;", ["Warning", "Move it"]),
        ("system/fvOptions", "cap { type limitTemperature; }", ["Warning", "'cap'"]),
        ("constant/turbulenceProperties", "simulationType RAS;", ["Warning", "turbulence"]),
        ("constant/radiationProperties", "radiationModel P1;", ["Warning", "not read"]),
        ("constant/kinematicCloudProperties", "", ["Warning", "not read"]),
        ("constant/transportProperties", "nu 1e-5;", ["Note", "viscosity"]),
        (
            "constant/thermophysicalProperties",
            "mixture { specie { molWeight 28.9; } }",
            ["Warning", "28.9", "39.9"],
        ),
        ("constant/dgfsSolution", "", ["Warning", "system/dgfsSolution"]),
    ],
)
def test_named(case, file, body, words):
    case.write(file, body)
    assert all(word in remarks(case)[0] for word in words)


def test_what_changes_nothing_is_not_named(case):
    case.write("system/fvSchemes", "ddtSchemes { default steadyState; }")
    case.write("system/fvOptions", SOURCE.replace("selectionMode", "active no; selectionMode"))
    case.write("constant/g", "value (0 0 0);")
    case.write("constant/turbulenceProperties", "simulationType laminar;")
    case.write("constant/radiationProperties", "radiation off; radiationModel P1;")
    assert remarks(case) == []


@pytest.mark.parametrize(
    ("file", "body", "words"),
    [
        ("system/fvOptions", SOURCE, ["'push'", "active no"]),
        ("constant/fvOptions", f"options {{ {SOURCE} }}", ["'push'"]),
        ("constant/MRFProperties", "rotor { cellZone all; omega 100; }", ["'rotor'"]),
        ("constant/porosityProperties", "filter { type DarcyForchheimer; }", ["'filter'"]),
    ],
)
def test_refused(case, file, body, words):
    case.write(file, body)
    refused(case, file, *words)


def test_a_steady_run_with_steps_in_seconds(case):
    case.control(deltaT=1e-8)
    assert "looks transient" in remarks(case)[0]
    case.write("system/dgfsSolution", f"timeScheme steadyState; {SMALL}")
    assert "Warning" not in "".join(remarks(case))


@pytest.mark.parametrize("body", [None, "", "FoamFile { class dictionary; }", "// none"])
def test_no_schemes_are_needed(tmp_path, body):
    case = slab(tmp_path, runTimeModifiable="true")
    for path in (tmp_path / "system/fvSchemes", tmp_path / "system/fvSolution"):
        path.unlink()
        if body is not None:
            path.write_text(body)
    assert "Warning" not in case.solve().log
    if not body:
        case.run("foamToVTK", "-latestTime")


@pytest.mark.parametrize("adjust", ["yes", "no"])
def test_adjustable_write_times_are_met(tmp_path, adjust):
    case = slab(tmp_path, TRANSIENT, deltaT=3e-8, endTime=5.3e-7, adjustTimeStep=adjust, maxCo=0.5)
    case.control(writeControl="adjustableRunTime", writeInterval=2.5e-7)
    assert case.run().times() == ["0", "2.5e-07", "5e-07"]
    assert case.loads("xlo")["time"][-1] == pytest.approx(5.3e-7, rel=1e-6, abs=0)


@pytest.mark.parametrize("largest", [1, 2e-7])
def test_the_step_follows_the_courant_number(tmp_path, largest):
    case = slab(tmp_path, TRANSIENT, deltaT=1e-7, endTime=4e-6, timePrecision=10)
    case.control(adjustTimeStep="yes", maxCo=0.2, maxDeltaT=largest)
    steps = np.diff(case.run().loads("xlo")["time"], prepend=0)
    sound = V0 * np.sqrt(5 / 6 * case.cells("T").max() / T0)
    assert steps[:3] == pytest.approx([1e-7, 1.2e-7, 1.44e-7], rel=1e-9, abs=0)
    assert steps[-2] == pytest.approx(min(0.2 * H / 2 / sound, largest), rel=0.005, abs=0)


def test_a_start_past_the_end_is_named(solved):
    solved.control(endTime=2)
    assert "past endTime 2" in solved.run().log


def test_a_short_run_writes_its_end(tmp_path):
    assert slab(tmp_path, TRANSIENT, deltaT=1e-8, endTime=3e-8).run().times() == ["0", "3e-08"]
