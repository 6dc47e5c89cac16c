"""dgfsSweep, against runs from rest and Clausing's factor."""

import shutil

import numpy as np
import pytest

import roundparts
from dgfscompare.foam import read_csv
from foamcase import P_KN1, V0, H, cavity


def test_a_sweep_gives_the_answers_of_runs_from_rest_and_resumes(tmp_path):
    case = cavity(tmp_path / "swept")
    pressures = [str(P_KN1 * factor) for factor in (1, 2)]
    case.run("dgfsSweep", *pressures, "--load", "yhi.Fx")
    table = read_csv(case.path / "sweep/sweep.csv")
    alone = cavity(tmp_path / "alone", p=2 * P_KN1).solve()
    assert table["yhi.Fx"][1] == pytest.approx(alone.loads("yhi")["Fx"][-1], rel=1e-3)
    assert table["Kn"] == pytest.approx([1, 0.5], rel=0.01)
    (log,) = case.path.glob("sweep/p12*/log.dgfsFoam")
    assert "Resuming from the checkpoint" in log.read_text()

    shutil.rmtree(log.parent)
    assert case.run("dgfsSweep", *pressures).log.count("done before") == 1
    case.edit("0/U", "50", "60")
    assert "has changed" in case.run("dgfsSweep", *pressures, status=1).log
    assert "must be a patch" in case.run("dgfsSweep", "1", "--load", "lid.Fx", status=1).log


def test_the_conductance_of_a_tube(tmp_path):
    case, _ = roundparts.tube(tmp_path, 1)
    unit = case.patch("boundaryP", "tank")[0]
    case.run("dgfsSweep", str(1e-3 * unit), str(unit), "--share", str(roundparts.SHARE))
    hole = np.sqrt(np.pi) * H**2 * V0 / 2
    rates = read_csv(tmp_path / "sweep/sweep.csv")["conductance"] / hole
    assert rates[0] == pytest.approx(0.190942, rel=0.005)
    assert rates[1] == pytest.approx(0.198, rel=0.015)
