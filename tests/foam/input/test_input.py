"""Bad input is refused by name before any work, and untidy input reads like clean."""

import h5py
import numpy as np
import pytest

from foamcase import SMALL, FoamCase, H, cavity, cavity_sides, mirror, refused, wall

PROPERTIES, SOLUTION = "constant/dgfsProperties", "system/dgfsSolution"
VHS = "model VHS; mass 6.63e-26; diameter 4.17e-10; omega 0.81; Tref 273;"


@pytest.mark.parametrize(
    ("file", "body", "words"),
    [
        (PROPERTIES, "", ["'gas'", "missing"]),
        (PROPERTIES, "gas steam;", ["Any other gas", "argon Ar", "nitrogen N2"]),
        (PROPERTIES, "gas argn;", ["Did you mean argon", "xenon"]),
        (PROPERTIES, "gas { model VHS; mass 6.63e-26; }", ["'diameter'", "missing"]),
        (PROPERTIES, "gas { model BGK; }", ["hardSphere", "LennardJones"]),
        (PROPERTIES, f"gas {{ {VHS} mass 39.9; }}", ["'mass'", "atomic units"]),
        (PROPERTIES, f"gas {{ {VHS} mass [0 1 0 0 0 0 0] 1e-26; }}", ["'mass'", "dimensions"]),
        (PROPERTIES, f"gas {{ {VHS} diamter 4e-10; }}", ["Did you mean diameter"]),
        (PROPERTIES, f"gas {{ {VHS} omega 0.8 Tref 273; }}", ["'omega'", "semicolon"]),
        (PROPERTIES, "gas { model LennardJones; mass 6e-26; epsilon 120; }", ["joules"]),
        (PROPERTIES, 'gas { model tabulated; mass 6e-26; file "no.csv"; }', ["no.csv"]),
        (
            PROPERTIES,
            "gas argon; walls { yhi { model Maxwell; accommodation 80; } }",
            ["percentage"],
        ),
        (PROPERTIES, "gas argon; walls { yhii { model specular; } }", ["no patch", "mean yhi"]),
        (PROPERTIES, "gas argon; walls { yhi { model rough; } }", ["CercignaniLampis"]),
        (SOLUTION, "tolerence 1e-6;", ["Did you mean tolerance"]),
        (SOLUTION, "degree -1;", ["'degree'", "between 0 and"]),
        (SOLUTION, "degree 1.5;", ["whole number"]),
        (SOLUTION, "timeScheme CrankNicolson;", ["SSPRK3"]),
        (SOLUTION, "velocityGrid { points 23; }", ["'points'", "even"]),
        (SOLUTION, "velocityGrid { halfWidth 5; }", ["m/s"]),
        (SOLUTION, "velocityGrid { points 12; } collision { modes 32; }", ["'modes'"]),
        (SOLUTION, "collision { directions 7; }", ["6, 16"]),
        (SOLUTION, "degree 6; velocityGrid { points 256; symmetry no; }", ["too large", " GB"]),
        (SOLUTION, "samples { far { points ((5 5 0)); } }", ["'far'", "metres"]),
        (SOLUTION, 'samples { "a*b" { points ((0 0 0)); } }', ["names a file"]),
    ],
)
def test_dictionaries(case, file, body, words):
    case.write(file, body)
    refused(case, file, *words)


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "words"),
    [
        ("0/T", "uniform 273.0", "uniform -20", ["internalField", "kelvin"]),
        ("0/p", "uniform 6.3215", "uniform -1", ["internalField", "negative"]),
        ("0/p", r"\[1 -1", "[0 2", ["dimensions", "kinematic"]),
        ("0/T", r"xlo \{.*", "xlo { type fixedValue; value uniform 0; }", ["'xlo'", "positive"]),
        (
            "0/T",
            r"xlo \{.*",
            "xlo { type calculated; value uniform 273; }",
            ["'xlo'", "fixedValue"],
        ),
        ("0/U", r"xlo \{.*", "xlo { type slip; }", ["'xlo'", "specular"]),
        ("0/p", r"xlo \{.*", "xlo { type fixedValue; value uniform 5; }", ["zeroGradient"]),
        ("0/U", r"\(50.0 0.0", "(0 50", ["'yhi'", "through itself"]),
    ],
)
def test_fields(case, file, pattern, replacement, words):
    case.edit(file, pattern, replacement)
    refused(case, file, *words)


@pytest.mark.parametrize("file", ["0/U", PROPERTIES])
def test_a_missing_file(case, file):
    (case.path / file).unlink()
    refused(case, file, "missing")


def test_a_broken_table(case):
    case.write(PROPERTIES, 'gas { model tabulated; mass 6e-26; file "constant/B.csv"; }')
    (case.path / "constant/B.csv").write_text("g,chi,B\n1,0,1e-17\n1,3.14159,oops\n")
    refused(case, "B.csv", "line 3", "oops")


def test_a_wedge_without_an_axis(tmp_path):
    sides = cavity_sides(0) | {"zlo": mirror("wedge"), "zhi": mirror("wedge")}

    def opened(x):
        return np.array([x[0], x[1] + H, (x[2] / H - 0.5) * 0.08 * (x[1] + H + x[0])])

    refused(FoamCase(tmp_path).box((2, 2, 1), sides, move=opened), "'zlo'", "wedge")


def test_ami(tmp_path):
    pair = {"xlo": "xhi", "xhi": "xlo"}
    sides = {a: {"type": "cyclicAMI", "extra": f"neighbourPatch {b};"} for a, b in pair.items()}
    refused(FoamCase(tmp_path).box((2, 1, 1), sides), "cyclicAMI")


def test_a_moving_mesh(case):
    case.write("constant/dynamicMeshDict", "dynamicFvMesh dynamicMotionSolverFvMesh;")
    refused(case, "dynamicMeshDict", "moving mesh")


def test_an_inverted_cell(tmp_path):
    case = FoamCase(tmp_path).box((4, 1, 1), {"xlo": wall(), "xhi": wall()})
    points = tmp_path / "constant/polyMesh/points"
    points.write_text(points.read_text().replace("(0.00025 ", "(0.0006 "))
    refused(case, "Cell 1 ", "inverted")


def test_cuda_without_a_gpu(case):
    case.write(SOLUTION, "collision { backend cuda; }")
    case.run(status=1, environment={"CUDA_VISIBLE_DEVICES": ""})
    assert "backend cuda cannot run" in case.log


@pytest.mark.parametrize("scheme", ["steadyState", "SSPRK2"])
def test_a_run_that_turns_non_finite_overwrites_nothing(solved, scheme):
    with h5py.File(solved.path / solved.latest() / "distribution.h5", "r+") as file:
        file["f"][5, 3:9:5, 6, 5:7] = [[1e300, 1e300], [-1e300, -1e300]]
    solved.write(SOLUTION, f"timeScheme {scheme}; {SMALL}")
    if scheme != "steadyState":
        solved.control(deltaT=1e-7, timePrecision=14, writeInterval=1)
    times = solved.times()
    assert "no longer finite" in solved.run(status=1).log
    assert solved.times() == times


def test_warnings(tmp_path):
    large = FoamCase(tmp_path / "large").box((2, 2, 1), cavity_sides(), size=(1, 1, 1))
    assert "millimetres" in large.run("dgfsFoam", "-dry-run").log

    narrow = "velocityGrid { points 16; halfWidth 1300; } degree 0;"
    assert "outgrown the velocity grid" in cavity(tmp_path / "a", 2, narrow, 900).run().log
    few = "collision { directions 6; } accuracy coarse; degree 0;"
    assert "collision.directions" in cavity(tmp_path / "b", 2, few, 1200).run().log
    assert "Warning" not in cavity(tmp_path / "c", 2, None).run().log


def test_untidy_files_read_like_clean_ones(case, solved_cavity):
    (case.path / "constant/argon").write_text("m 6.63e-26;\r\n")
    gas = VHS.replace("6.63e-26", "$m").replace("273", "Tref [0 0 0 1 0 0 0] 273")
    case.write(PROPERTIES, f'#include "argon"\n// in °C it is 0\ngas {{ {gas} }}')
    case.write(SOLUTION, "n 12;\n" + SMALL.replace("12", "$n"))
    for name in (PROPERTIES, SOLUTION, "0/p", "0/T", "0/U"):
        path = case.path / name
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert np.array_equal(case.solve().cells("U"), solved_cavity.cells("U"))


def test_a_gas_by_its_formula(case):
    case.write(PROPERTIES, "gas Xe;")
    assert "Gas: xenon" in case.run("dgfsFoam", "-dry-run").log


def test_a_parallel_start_from_0_orig(case):
    (case.path / "0").rename(case.path / "0.orig")
    assert "cp -r 0.orig 0" in case.decompose(2).run(ranks=2, status=1).log


def test_memory_that_runs_out_is_named(case):
    """The limit on data is one that the estimate does not know of."""
    case.write(SOLUTION, "velocityGrid { points (128 128 32); } collision { modes 12; }")
    case.run("bash", "-c", "ulimit -d 600000; exec dgfsFoam", status=1)
    assert "The memory has run out" in case.log
