"""Checkpoints that hold moments in the place of f."""

import shutil

import h5py
import numpy as np
import pytest

from foamcase import ROOT, SPECTRAL, FoamCase, cavity

COMPACT = "collision { operator compact; }"


@pytest.fixture(scope="module")
def streamed(tmp_path_factory):
    return cavity(tmp_path_factory.mktemp("streamed"), 4, COMPACT).solve()


def test_a_converged_run_stays_converged(streamed, tmp_path):
    case = streamed.copy(tmp_path / "case").solve()
    assert f"Resuming from the checkpoint of time {streamed.latest()}.\n" in case.log
    assert case.iterations <= 3
    assert case.cells("U") == pytest.approx(streamed.cells("U"), abs=1e-3)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (COMPACT, SPECTRAL),
        (SPECTRAL, COMPACT),
        (COMPACT, "degree 1; collision { momentDegree 6; }"),
    ],
)
def test_either_operator_starts_from_the_other(tmp_path, first, second):
    case, fresh = (
        cavity(tmp_path / "a", 3, first).solve(),
        cavity(tmp_path / "b", 3, second).solve(),
    )
    case.write("system/dgfsSolution", second)
    assert "projected" in case.solve().log
    assert case.loads("yhi")["Fx"][0] == pytest.approx(fresh.loads("yhi")["Fx"][-1], rel=0.02)
    assert case.cells("U") == pytest.approx(fresh.cells("U"), abs=2e-3)
    assert case.cells("rhoN") == pytest.approx(fresh.cells("rhoN"), rel=2e-5)


def test_another_number_of_ranks(streamed, tmp_path):
    case = streamed.copy(tmp_path / "case").decompose(2).solve(2)
    assert "Resuming" in case.log
    assert case.run("reconstructPar").cells("U") == pytest.approx(streamed.cells("U"), abs=2e-3)


def test_the_moments_are_those_that_the_manual_describes(streamed):
    with h5py.File(streamed.path / streamed.latest() / "distribution.h5") as file:
        powers, values = file["moments/powers"][:].tolist(), file["moments/values"][:]
        first, volumes = file["cells/firstNode"][:-1], file["nodes/volume"][:]
        width = np.sqrt(file.attrs["momentTheta"])
    speeds = width * values[:, powers.index([1, 0, 0])] / values[:, powers.index([0, 0, 0])]
    means = np.add.reduceat(speeds * volumes, first) / np.add.reduceat(volumes, first)
    assert means == pytest.approx(streamed.cells("U")[:, 0], abs=1e-9)


@pytest.mark.parametrize("solution", [None, "collision { operator spectral; }"])
def test_format_2_still_opens(tmp_path, solution):
    """The stored case has converged, and is as format 2 first wrote it."""
    case = FoamCase.at(shutil.copytree(ROOT / "tests/cases/format2", tmp_path / "case"))
    wanted = case.run("blockMesh").cells("U")
    if solution:
        case.write("system/dgfsSolution", solution + " degree 1;")
    assert "Resuming from the checkpoint" in case.solve().log
    assert case.cells("U") == pytest.approx(wanted, abs=0.1 if solution else 1e-3)
