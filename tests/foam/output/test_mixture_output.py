"""Ranks, restarts, samples and loads of a gas with several components."""

import shutil

import h5py
import numpy as np
import pytest

from dgfscompare.foam import BOLTZMANN
from dgfstools import pieces
from foamcase import ROOT, SMALL, SPECTRAL, T0, FoamCase, H, mirror, opening, refused, wall

GAS = "species { He { moleFraction 0.4; } N2 { moleFraction 0.6; } }"
COMPACT = "collision { operator compact; }"
FIELDS = ("T", "Trot", "X_He", "U_N2", "q")


def channel(path, solution, **controls):
    sides = {
        "xlo": opening(33, T0) | {"X_He": 0.2},
        "xhi": opening(30),
        "ylo": mirror(),
        "yhi": wall(300),
    }
    walls = (
        "walls { yhi { model CercignaniLampis; normalAccommodation 0.9; "
        "tangentialAccommodation 0.8; He { model diffuse; } } }"
    )
    case = FoamCase(path, GAS + walls, solution + "degree 1;", **controls)
    return case.box((4, 2, 1), sides, 30).field("X_He", 0.4, sides)


def assert_alike(case, other, error):
    for name in FIELDS:
        wanted = other.cells(name)
        assert case.cells(name) == pytest.approx(wanted, abs=error * np.abs(wanted).max())


@pytest.mark.parametrize("solution", [SMALL, COMPACT])
def test_two_ranks_give_the_steady_answer_of_one(tmp_path, solution):
    one = channel(tmp_path / "one", solution + "tolerance 1e-7;")
    two = one.copy(tmp_path / "two").decompose(2).solve(2).run("reconstructPar")
    assert_alike(two, one.solve(), 1e-4)
    flows = [one.loads(patch)["massFlow_He"][-1] for patch in ("xlo", "xhi", "yhi")]
    assert abs(sum(flows)) < 1e-5 * abs(flows[0])

    assert "Resuming from the checkpoint" in two.solve().log
    assert "projected" not in one.solve().log
    assert one.iterations <= 4


@pytest.mark.parametrize(("scheme", "error"), [("SSPRK3", 1e-10), ("backward", 1e-3)])
def test_a_run_that_resumes_on_two_ranks_equals_an_unbroken_one(tmp_path, scheme, error):
    whole = channel(
        tmp_path / "whole",
        f"{SMALL} timeScheme {scheme};",
        deltaT=1e-7,
        endTime=4e-7,
        writeInterval=2,
    )
    broken = whole.copy(tmp_path / "broken")
    broken.control(endTime=2e-7)
    broken.run().control(endTime=4e-7)
    assert "Resuming from the checkpoint of time 2e-07.\n" in broken.decompose(2).run(ranks=2).log
    assert_alike(broken.run("reconstructPar"), whole.run(), error)


@pytest.mark.parametrize(("first", "second"), [(COMPACT, SPECTRAL), (SPECTRAL, COMPACT)])
def test_either_operator_starts_from_the_other(tmp_path, first, second):
    case = channel(tmp_path, first).solve()
    flow = case.loads("xhi")["massFlow_N2"][-1]
    case.write("system/dgfsSolution", second + "degree 1;")
    assert "projected" in case.solve().log
    assert case.loads("xhi")["massFlow_N2"][[0, -1]] == pytest.approx(flow, rel=0.03)


def test_samples_have_every_species(tmp_path):
    point = f"samples {{ at {{ points (({0.375 * H} {0.25 * H} 0)); distribution yes; }} }}"
    case = channel(tmp_path, COMPACT + point + "highOrderVTK yes;").solve()
    sample = case.samples("at")
    parts, columns = pieces.read(list(case.path.glob("postProcessing/highOrder/*/gas.vtk")))
    for name in ("Trot", "Ttra", "X_He", "T_N2", "rhoN_N2", "rho"):
        assert sample[name] == pytest.approx(case.cells(name)[1], rel=2e-3)
        assert parts[..., columns[name]].mean() == pytest.approx(case.cells(name).mean(), rel=5e-3)
    f = case.samples("at_f0_He")
    assert f["weight"] @ f["f"] == pytest.approx(sample["rhoN_He"])
    assert f["weight"] @ (f["f"] * f["cx"]) == pytest.approx(sample["rhoN_He"] * sample["Ux_He"])
    assert case.cells("p") == pytest.approx(
        case.cells("rhoN") * BOLTZMANN * case.cells("Ttra"), rel=1e-3
    )


def test_a_checkpoint_of_another_gas_is_refused(tmp_path):
    case = channel(tmp_path, SMALL, endTime=2).run()
    case.edit("constant/dgfsProperties", "N2 {", "N2 { gas oxygen;")
    refused(case, "another gas", "distribution.h5")
    (case.path / "2/distribution.h5").unlink()
    case.control(endTime=3)
    assert "Starting from the fields" in case.run().log


def test_an_edited_composition_is_taken(tmp_path):
    case = channel(tmp_path, SMALL).solve()
    before = case.cells("X_He").mean()
    case.edit(f"{case.latest()}/boundaryX_He", r"uniform 0.2\d*;", "uniform 0.6;")
    assert "Resuming" in case.solve().log
    assert case.cells("X_He").mean() > before + 0.3


@pytest.mark.parametrize("solution", [None, COMPACT])
def test_format_3_still_opens(tmp_path, solution):
    """The stored case has converged, and is as format 3 first wrote it."""
    case = FoamCase.at(shutil.copytree(ROOT / "tests/cases/format3", tmp_path / "case"))
    wanted = case.run("blockMesh").cells("Trot")
    with h5py.File(case.path / case.latest() / "distribution.h5") as file:
        weights = [file[f"components/2/velocity/{axis}/weights"][:] for axis in "xyz"]
        energy, molecules = (
            np.einsum("nijk,i,j,k->n", file[f"components/{i}/f"][:], *weights) for i in (2, 1)
        )
    assert 300 * energy / molecules == pytest.approx(wanted)
    if solution:
        case.write("system/dgfsSolution", solution + " degree 0;")
    assert "Resuming from the checkpoint" in case.solve().log
    assert case.cells("Trot") == pytest.approx(wanted, abs=1 if solution else 1e-3)
