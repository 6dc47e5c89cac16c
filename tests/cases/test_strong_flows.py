"""Jets into a vacuum, and hypersonic flow."""

import re

import pytest

from dgfscompare import profiles
from foamcase import ROOT, FoamCase, tutorial

JET = ROOT / "tutorials/jet"


def jet(path, knudsen, solution="", **controls):
    case = FoamCase(tutorial("jet", path / "jet").path, solution=solution, **controls)
    case.edit("system/parameters", "6.3209", str(6.3209 * 0.5 / knudsen))
    return case.run("blockMesh")


@pytest.mark.parametrize("knudsen", [0.5, 0.05])
def test_a_finer_setting_comes_no_further_from_dsmc(tmp_path, knudsen):
    normal, fine = (
        profiles.jet(
            jet(tmp_path / level, knudsen, f"accuracy {level};").solve(),
            JET / f"reference/jet-Kn{knudsen}.csv",
        )
        for level in ("normal", "fine")
    )
    assert normal.agrees
    assert fine.share < max(normal.share, 1 / 3)


@pytest.mark.parametrize(
    ("scheme", "step", "end"),
    [("backward; degree 1", 5e-5, 6e-4), ("SSPRK2; degree 1; accuracy coarse", 2e-5, 1.2e-4)],
)
def test_marched_in_time_it_settles_on_the_steady_answer(tmp_path, scheme, step, end):
    marched = jet(tmp_path / "a", 0.05, f"timeScheme {scheme};", deltaT=step, endTime=end).run()
    steady = jet(tmp_path / "b", 0.05, "degree 1;").solve()
    for field in ("rhoN", "T"):
        assert marched.cells(field)[1:5] == pytest.approx(steady.cells(field)[1:5], rel=0.03)


def test_the_spectral_operator_says_that_it_does_not_suit_a_jet(tmp_path):
    case = jet(tmp_path, 0.5, "collision { directions 32; }").run("dgfsFoam", "-dry-run")
    assert re.search(r"Warning.*spectral operator.*jet", case.log)


def test_a_run_that_diverges_goes_back_and_says_where(tmp_path):
    """Mach 10 is far beyond this grid."""
    path = tutorial("hypersonicCylinder", tmp_path / "case").path
    solution = "degree 1; collision { momentDegree 7; }"
    solution += "velocityGrid { polarAngles 3; azimuths 3; speeds 8; }"
    case = FoamCase(path, solution=solution)
    case.edit("0.orig/U", "1539", "3078")
    log = case.run("blockMesh").run(status=1).log
    assert "going back to its best state" in log
    assert f"best state so far is written as time {case.latest()}" in log
    assert case.cells("rhoN").max() > 0
    assert re.search(r"cell \d+ at \(\S+ \S+ 0\).*leave velocityGrid", log)
