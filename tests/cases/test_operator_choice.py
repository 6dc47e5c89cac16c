"""`operator auto` takes the cheapest method that is right, on any machine."""

import re

import pytest

from foamcase import P_KN1, SPECTRAL, FoamCase, cavity, tutorial, wall

SWITCH = "Going on with the spectral operator."


def couette(path, speed, solution="", p=P_KN1, **controls):
    sides = {"xlo": wall(U=(0, -speed, 0)), "xhi": wall(U=(0, speed, 0))}
    return FoamCase(path, solution=solution, **controls).box((4, 1, 1), sides, p)


def shear(case):
    return case.loads("xlo")["Fy"][-1]


def test_a_mild_flow_stays_compact_and_is_as_right(tmp_path):
    case = couette(tmp_path / "auto", 50).solve()
    assert "Operator: compact" in case.log
    assert SWITCH not in case.log
    fine = couette(tmp_path / "fine", 50, "accuracy fine; degree 2;").solve()
    assert "Operator: spectral" in fine.log
    assert shear(case) == pytest.approx(shear(fine), rel=2e-3)


def test_a_strong_flow_ends_where_the_spectral_operator_does(tmp_path):
    case = couette(tmp_path / "auto", 500).solve()
    assert case.log.index("Operator: compact") < case.log.index(SWITCH)
    assert "too strong" not in case.log
    named = couette(tmp_path / "named", 500, SPECTRAL).solve()
    assert shear(case) == pytest.approx(shear(named), rel=1e-4)
    assert case.cells("rhoN") == pytest.approx(named.cells("rhoN"), rel=1e-4)

    case.edit("system/controlDict", r"startFrom\s+\w+", "startFrom latestTime")
    assert "spectral, as the run has begun with it" in case.run("dgfsFoam", "-dry-run").log


def test_a_strong_flow_without_collisions_stays_compact(tmp_path):
    assert SWITCH not in couette(tmp_path, 500, p=1e-5 * P_KN1).solve().log


def test_ranks_change_the_operator_together(tmp_path):
    serial = couette(tmp_path / "serial", 500)
    case = serial.copy(tmp_path / "parallel").decompose(2).run(ranks=2)
    assert SWITCH in case.log
    assert shear(case) == pytest.approx(shear(serial.solve()), rel=1e-4)


def test_too_little_memory_never_changes_the_method(tmp_path):
    case = cavity(tmp_path, 24, solution="accuracy fine; degree 2;")
    settings = re.compile(r"Operator: .*?\n|Settings in force:.*?\n\n", re.S)
    free = settings.findall(case.run("dgfsFoam", "-dry-run").log)
    case.run("bash", "-c", "ulimit -v 2500000; exec dgfsFoam -dry-run", status=1)
    assert "too large for the memory" in case.log
    assert settings.findall(case.log)[0] == free[0]


def test_tetrahedra_get_the_same_degree_and_angles_at_any_size(tmp_path):
    found = set()
    for size in ("0.5", "0.25", "0.16"):
        case = tutorial("tube", tmp_path / size)
        case.run("gmsh", "-3", "tube.geo", "-setnumber", "size", size).run("gmshToFoam", "tube.msh")
        log = case.run("changeDictionary").run("dgfsFoam", "-dry-run").log
        found.add(tuple(re.findall(r"^ +(?:degree|polarAngles|azimuths) +(\d+);", log, re.M)))
    assert found == {("1", "5", "5")}
