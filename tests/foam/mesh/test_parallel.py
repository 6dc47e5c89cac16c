"""Any number of ranks gives the serial answer."""

import numpy as np
import pytest

from foamcase import P_KN1, SMALL, STARTS_COARSE, V0, FoamCase, cavity, cavity_sides, opening, wall
from meshes import hanging_nodes, mixed_cube, periodic, triangles

MARCH = {"deltaT": 1e-7, "endTime": 2e-7, "writeInterval": 2}
TRANSIENT = f"timeScheme SSPRK3; {SMALL}"
WARMING = 'type exprFixedValue; valueExpr "263 + 2e4*pos().y()"; value uniform 273;'


def in_parallel(serial, path, **division):
    case = serial.copy(path).decompose(**division)
    ranks = len(list(case.path.glob("processor*")))
    case.run(ranks=ranks)
    log = case.log
    case.run("reconstructPar", "-latestTime").log = log
    return case


def assert_same(case, serial, tolerance):
    assert np.abs(serial.cells("U")).max() > 0.1
    assert case.cells("U") == pytest.approx(serial.cells("U"), abs=tolerance * V0)
    for field in ("T", "p"):
        assert case.cells(field) == pytest.approx(serial.cells(field), rel=tolerance)


def slab(path, solution=TRANSIENT, **controls):
    sides = periodic(wall(WARMING), wall(U=(0, 50, 0)))
    return FoamCase(path, solution=solution, **controls).box((3, 3, 1), sides)


@pytest.mark.parametrize(
    ("build", "division"),
    [
        (lambda path: cavity(path, solution=TRANSIENT, **MARCH), {"ranks": 2}),
        (lambda path: cavity(path, solution=TRANSIENT, **MARCH), {"ranks": 4, "split": "2 2 1"}),
        (lambda path: triangles(path, 0.4, TRANSIENT, **MARCH), {"ranks": 3}),
        (
            lambda path: hanging_nodes(path, solution=TRANSIENT, **MARCH),
            {"ranks": 2, "split": "1 2 1"},
        ),
        (
            lambda path: mixed_cube(
                path,
                50,
                f"degree 1; {TRANSIENT}",
                True,
                **MARCH | {"deltaT": 2e-8, "endTime": 4e-8},
            ),
            {"ranks": 2},
        ),
        # The cyclic pair and the warmed wall are split, and one rank has only the middle cell.
        (lambda path: slab(path, **MARCH), {"owners": [0, 0, 0, 1, 2, 1, 3, 3, 1]}),
    ],
    ids=["two", "four", "triangles", "hangingNodes", "polyhedra", "cyclicAndOneCell"],
)
def test_transient_equals_serial_to_round_off(tmp_path, build, division):
    serial = build(tmp_path / "serial")
    case = in_parallel(serial, tmp_path / "parallel", **division)
    assert_same(case, serial.run(), 1e-12)


def shock(path):
    sides = {
        "xlo": opening(P_KN1, 273, (615.6, 0, 0)),
        "xhi": opening(4.75 * P_KN1, 567.33, (269.33, 0, 0)),
    }
    case = FoamCase(path, solution="accuracy coarse; tolerance 1e-6;").block(
        (8, 1, 1), sides, size=(0.015, 1, 1)
    )

    def step(name, kind):
        values = [sides[side][name] for side in ["xlo"] * 4 + ["xhi"] * 4]
        return f"nonuniform List<{kind}> 8 ({' '.join(str(v).replace(',', '') for v in values)})"

    return case.fields(sides, step("p", "scalar"), step("T", "scalar"), step("U", "vector"))


@pytest.mark.parametrize("ranks", [2, 4])
@pytest.mark.parametrize(
    "build",
    [
        cavity,
        lambda path: cavity(path, p=100 * P_KN1),
        lambda path: slab(path, SMALL),
        shock,
        lambda path: cavity(path, solution=STARTS_COARSE),
    ],
    ids=["cavity", "dense", "cyclic", "shock", "coarseStart"],
)
def test_steady_equals_serial_to_its_tolerance(tmp_path, build, ranks):
    serial = build(tmp_path / "serial")
    split = "2 2 1" if ranks == 4 and build is not shock else None
    case = in_parallel(serial, tmp_path / "parallel", ranks=ranks, split=split)
    assert "solution converged" in case.log
    assert_same(case, serial.solve(), 3e-5)
    assert int(case.latest()) <= 2 * serial.iterations


def test_threads_change_nothing(case, tmp_path):
    twin = case.copy(tmp_path / "twin").run(environment={"OMP_NUM_THREADS": "3"})
    assert "3 thread(s)" in twin.log
    assert_same(case.run(environment={"OMP_NUM_THREADS": "1"}), twin, 1e-14)


def test_an_error_on_one_rank_ends_all(case):
    case.decompose(2).edit(
        "processor1/0/T", r"internalField\s+uniform 273", "internalField uniform -5"
    )
    assert "must be positive" in case.run(ranks=2, status=1).log


@pytest.mark.parametrize(
    ("build", "division"),
    [
        (lambda path, s: cavity(path, p=0.1 * P_KN1, solution=s), {"ranks": 4, "split": "2 2 1"}),
        (lambda path, s: triangles(path, 0.4, s), {"ranks": 3}),
        # One rank lies within the other.
        (
            lambda path, s: FoamCase(path, solution=s).box((3, 3, 1), cavity_sides()),
            {"owners": [0, 0, 0, 0, 1, 0, 0, 0, 0]},
        ),
    ],
    ids=["four", "jagged", "enclosed"],
)
@pytest.mark.parametrize("solution", ["collision { operator compact; }", SMALL])
def test_no_sweep_lags_between_ranks(tmp_path, build, division, solution):
    serial = build(tmp_path / "serial", solution + " acceleration off;")
    case = in_parallel(serial, tmp_path / "parallel", **division)
    assert abs(int(case.latest()) - serial.solve().iterations) <= 1
    assert_same(case, serial, 3e-5)
