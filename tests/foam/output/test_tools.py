"""What is written, and OpenFOAM's own tools on it."""

import re
import subprocess
import time

import numpy as np
import pytest

from dgfscompare.foam import read_csv
from foamcase import BOLTZMANN, MASS, P_KN1, ROOT, SMALL, T0, V0, FoamCase, H, cavity, cavity_sides

FUNCTIONS = """{
probe { type probes; libs ("libsampling.so"); fields (T U);
    probeLocations ((6e-4 9e-4 5e-4)); }
line { type sets; libs ("libsampling.so"); fields (T); interpolationScheme cell;
    setFormat raw;
    writeControl writeTime;
    sets (up { type midPoint; axis y; start (6e-4 0 5e-4); end (6e-4 1e-3 5e-4); }); }
walls { type surfaces; libs ("libsampling.so"); fields (wallPressure); surfaceFormat raw;
    interpolationScheme cell; writeControl writeTime;
    surfaces (lid { type patch; patches (yhi); }); }
mean { type fieldAverage; libs ("libfieldFunctionObjects.so"); writeControl writeTime;
    fields (T { mean on; prime2Mean off; base iteration; }); }
force { type surfaceFieldValue; libs ("libfieldFunctionObjects.so"); regionType patch; name yhi;
    operation areaAverage; fields (wallShearStress); writeFields false; }
}"""


def last_numbers(case, pattern):
    line = sorted(case.path.glob(pattern))[-1].read_text().splitlines()[-1]
    return [float(word) for word in re.sub("[()]", " ", line).split()]


def test_the_fields_are_consistent(solved_cavity):
    case = solved_cavity
    assert case.cells("rho") == pytest.approx(MASS * case.cells("rhoN"))
    assert case.cells("p") == pytest.approx(
        BOLTZMANN * case.cells("rhoN") * case.cells("T"), rel=1e-4
    )
    assert case.cells("pressureTensor")[:, [0, 3, 5]].mean(axis=1) == pytest.approx(case.cells("p"))
    speed = np.linalg.norm(case.cells("U"), axis=1)
    assert case.cells("Ma") == pytest.approx(speed / (V0 * np.sqrt(5 / 6)), rel=0.01)

    assert np.all((case.patch("U", "yhi")[:, 0] > 10) & (case.patch("U", "yhi")[:, 0] < 40))
    assert np.all(case.patch("wallShearStress", "yhi")[:, 0] > 0)
    assert np.abs(case.patch("phi", "yhi")).max() < 1e-14 * case.cells("rho")[0] * V0 * H**2
    heat = sum(case.patch("wallHeatFlux", side).mean() for side in cavity_sides())
    assert heat == pytest.approx(-50 * case.patch("wallShearStress", "yhi")[:, 0].mean(), rel=1e-3)


@pytest.mark.parametrize("solution", [None, "velocityGrid { spacing uniform; points 16; }"])
def test_a_gas_at_rest_stays_at_rest(tmp_path, solution):
    case = cavity(tmp_path, 3, solution, speed=0).solve()
    assert case.cells("T") == pytest.approx(T0, rel=1e-12)
    assert case.cells("p") == pytest.approx(P_KN1, rel=1e-12)
    assert np.abs(case.cells("U")).max() < 1e-12 * V0


def test_the_logged_settings_reproduce_the_run(tmp_path):
    chosen = cavity(tmp_path / "chosen", 2, None).solve()
    assert re.search(r"Knudsen number: 1\.0000", chosen.log)
    settings = chosen.log.split("Settings in force:")[1].split("\n\n")[0]
    given = cavity(tmp_path / "given", 2, settings).solve()
    assert given.cells("U") == pytest.approx(chosen.cells("U"), abs=1e-3)


def test_the_reference_back_end_gives_the_same_flow(tmp_path):
    cases = [
        cavity(
            tmp_path / name, 2, SMALL + f"collision {{ backend {name}; precision double; }}"
        ).solve()
        for name in ("cpu", "reference")
    ]
    assert cases[0].cells("U") == pytest.approx(cases[1].cells("U"), abs=1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_function_objects(case, solved_cavity, ranks):
    case.control(functions=FUNCTIONS)
    if ranks > 1:
        case.decompose(ranks)
    case.solve(ranks)

    def check():
        wanted = solved_cavity.cells("T")[14]
        assert last_numbers(case, "postProcessing/probe/*/T")[1] == pytest.approx(wanted)
        assert last_numbers(case, "postProcessing/line/*/up_T.xy")[1] == pytest.approx(wanted)
        assert 6 < last_numbers(case, "postProcessing/walls/*/wallPressure*")[-1] < 8
        stress = last_numbers(case, "postProcessing/force/*/*.dat")[1]
        assert stress == pytest.approx(-solved_cavity.load("yhi", "Fx"), rel=1e-4)

    check()
    assert list(case.path.rglob("TMean"))
    case.run("rm", "-r", "postProcessing").run(
        "dgfsFoam", "-postProcess", "-latestTime", ranks=ranks
    )
    check()


def test_foam_log_and_vtk(solved_cavity, solved):
    (solved.path / "log").write_text(solved_cavity.log)
    solved.run("foamLog", "log").run("foamToVTK", "-latestTime")
    residuals = np.loadtxt(solved.path / "logs/f_0")
    assert residuals[0, 1] == 1
    assert residuals[-1, 1] < 1e-5
    assert list(solved.path.glob("VTK/*/internal.vtu"))


def test_map_fields(solved_cavity, tmp_path):
    case = cavity(tmp_path, 3)
    case.run("mapFields", solved_cavity.path, "-consistent", "-sourceTime", "latestTime")
    assert np.abs(case.cells("U", "0")).max() > 5
    assert case.solve().load("yhi", "Fx") == pytest.approx(
        solved_cavity.load("yhi", "Fx"), rel=5e-3
    )


def test_purge_write(case):
    case.control(writeInterval=2, purgeWrite=2)
    assert len(case.solve().times()) == 3


def test_controls_are_read_again_while_it_runs(case):
    case.write("system/dgfsSolution", f"timeScheme SSPRK2; {SMALL}")
    case.control(runTimeModifiable="true", deltaT=1e-7, endTime=1e-2, writeInterval=1000000)
    command = ["dgfsFoam", "-case", case.path, "-opt-switch", "fileModificationSkew=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as solver:
        try:
            next(line for line in solver.stdout if line.startswith("ExecutionTime"))
            time.sleep(0.1)
            case.write("system/dgfsSolution", f"timeScheme SSPRK2; {SMALL} highOrderVTK yes;")
            case.control(stopAt="writeNow")
            assert "Re-read" in solver.communicate(timeout=120)[0]
        finally:
            solver.kill()
    assert list(case.path.glob(f"postProcessing/highOrder/{case.latest()}/gas.vtk"))


def test_dry_run_writes_nothing(case):
    before = sorted(case.path.rglob("*"))
    case.run("dgfsFoam", "-dry-run")
    for wanted in (
        "16 cells",
        "points          (12 12 12);",
        "Memory: about",
        "Cost: 144 collision",
    ):
        assert wanted in case.log
    assert sorted(case.path.rglob("*")) == before


@pytest.mark.parametrize("ranks", [1, 2])
def test_samples_of_the_polynomials(case, ranks):
    nodes = H / 8 * (7 + np.sqrt(0.6) * np.array([-1, 0, 1]))
    points = " ".join(f"({x} {y} 0)" for x in nodes for y in nodes)
    case.write(
        "system/dgfsSolution",
        f"{SMALL} samples {{ corner {{ points ({points}); distribution yes; }} }}",
    )
    if ranks > 1:
        case.decompose(ranks).solve(ranks).run("reconstructPar")
    else:
        case.solve()

    values = case.samples("corner")
    weights = np.outer([5, 8, 5], [5, 8, 5]).ravel() / 324
    assert weights @ values["T"] == pytest.approx(case.cells("T")[15], rel=1e-9)
    f = read_csv(case.path / f"postProcessing/samples/{case.latest()}/corner_f4.csv")
    assert (f["f"] * f["weight"]) @ f["cx"] == pytest.approx(values["rhoN"][4] * values["Ux"][4])


def test_a_uniform_gas_needs_no_solved_direction(tmp_path):
    case = FoamCase(tmp_path, "gas xenon;").box((1, 1, 1), {}, U=(30, 0, 0)).solve()
    assert case.cells("U")[0] == pytest.approx([30, 0, 0], abs=1e-9)


def test_bench(case):
    case.run("dgfsBench", "-points", "24", "-radii", "24", "-directions", "6", "-backend", "cpu")
    assert re.search(r"\npoints 24 radii 24 error 4\.364e-06 seconds [\d.]+\n$", case.log)
    assert "-points needs a number" in case.run("dgfsBench", "-points", "many", status=1).log


def test_an_openfoam_that_is_sourced_later_is_kept(tmp_path):
    (tmp_path / "wmake").mkdir()
    (tmp_path / "wmake/wmake").touch(0o755)
    script = (
        'source "$1"; unset DGFS_OPENFOAM; WM_PROJECT_DIR=$2; source "$1"; '
        'echo "$WM_PROJECT_DIR ${DGFS_PACKAGED:-}"'
    )
    case = FoamCase.at(tmp_path).run("bash", "-c", script, "bash", ROOT / "etc/bashrc", tmp_path)
    assert case.log.split() == [str(tmp_path)]
