"""dsmcToDgfs, against a closed form."""

import numpy as np
import pytest

from dgfscompare.foam import BOLTZMANN
from dgfstools import openfoam
from foamcase import FoamCase, opening, wall

MOLECULES = """
    nEquivalentParticles 1e8; typeIdList (Ar N2);
    moleculeProperties {
        Ar { mass 66.3e-27; diameter 4.17e-10; internalDegreesOfFreedom 0; omega 0.81; }
        N2 { mass 46.5e-27; diameter 4.17e-10; internalDegreesOfFreedom 2; omega 0.74; } }
    BinaryCollisionModel LarsenBorgnakkeVariableHardSphere;
    LarsenBorgnakkeVariableHardSphereCoeffs { Tref 273; relaxationCollisionNumber 7; }
    WallInteractionModel MixedDiffuseSpecular; MixedDiffuseSpecularCoeffs { diffuseFraction 0.5; }
    InflowBoundaryModel FreeStream; FreeStreamCoeffs { numberDensities { Ar 3e17; N2 1e17; } }
"""


@pytest.fixture
def old(tmp_path):
    sides = {"xlo": opening(1, 300, (0, 0, 0)), "xhi": wall(300, (0, 10, 0))}
    case = FoamCase(tmp_path / "old").box((20, 1, 1), sides)
    for name in "TU":
        (case.path / "0" / name).rename(case.path / f"0/boundary{name}")
    for name in ("0/p", "constant/dgfsProperties"):
        (case.path / name).unlink()
    case.write("constant/dsmcProperties", MOLECULES)
    start = "numberDensities { Ar 1e17; N2 1e17; } temperature 280; velocity (0 0 0);"
    case.write("system/dsmcInitialiseDict", start)
    return case


def test_free_molecules_drag_the_wall_as_the_closed_form_says(old):
    path = old.path / "constant/dsmcProperties"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    before = {path: path.read_bytes() for path in old.path.rglob("*") if path.is_file()}
    log = old.run("dsmcToDgfs").log
    assert all(words in log for words in ("nEquivalentParticles", "--coarsen 4", "Memory"))
    assert before == {path: path.read_bytes() for path in old.path.rglob("*") if path.is_file()}
    assert "already there" in old.run("dsmcToDgfs", status=1).log

    old.run("dsmcToDgfs", ".", "../new", "--coarsen", "4")
    new = FoamCase.at(old.path.parent / "new").solve()
    assert len(new.cells("p")) == 5
    assert new.cells("X_Ar") == pytest.approx(0.75, rel=1e-3)
    flux = (3e17 * np.sqrt(66.3e-27) + 1e17 * np.sqrt(46.5e-27)) * np.sqrt(BOLTZMANN * 150 / np.pi)
    assert new.load("xhi", "Fy") == pytest.approx(-0.5 * 10 * flux, rel=5e-3)
    nitrogen = openfoam.read(new.path, "constant/dgfsProperties")["species"]["N2"]
    assert nitrogen["relaxationCollisionNumber"] == "7"


@pytest.mark.parametrize(
    ("text", "replacement", "words"),
    [
        ("Model FreeStream", "Model Beam", "InflowBoundaryModel Beam"),
        ("omega 0.74;", "", "moleculeProperties/N2/omega"),
        ("N2 1e17", "O2 1e17", "O2, which is not in typeIdList"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(old, text, replacement, words):
    old.edit("constant/dsmcProperties", text, replacement)
    assert words in old.run("dsmcToDgfs", status=1).log
    assert list(old.path.parent.iterdir()) == [old.path]
