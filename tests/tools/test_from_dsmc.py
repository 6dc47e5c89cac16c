"""dsmcToDgfs, against a closed form."""

import shutil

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


def test_the_last_group_gives_a_wall_its_value(old):
    old.edit("constant/polyMesh/boundary", r"\(wall\)", "(heated)")
    hot = "heated { type fixedValue; value uniform 600; } }"
    old.edit("0/boundaryT", r"xhi (.*)\n\}", rf"wall \1 {hot}")
    new = old.run("dsmcToDgfs").path.with_name("old-dgfs")
    assert openfoam.read(new, "0/T")["boundaryField"]["xhi"]["value"] == "uniform 600"


@pytest.mark.parametrize(
    ("text", "stale"), [(r"\(20 1 1\)", None), ("xlo", "inlet"), ("blocks", "scale 2; blocks")]
)
def test_a_stale_block_mesh_dict_is_never_used(old, text, stale):
    old.edit("system/blockMeshDict", text, stale or "(16 1 1)")
    log = old.run("dsmcToDgfs", ".", "../new", "--coarsen", "2", status=1 if stale else 0).log
    assert ("would change the geometry" in log) == bool(stale)
    assert ("--coarsen" in old.run("dsmcToDgfs").log) != bool(stale)
    assert (old.path.with_name("old-dgfs") / "system/blockMeshDict").exists() != bool(stale)


def boundary(kind, patch, model, entries):
    return (
        f"boundary {{ {kind}BoundaryProperties {{ patchName {patch}; }} boundaryModel {model}; "
        f"{model}Properties {{ {entries} }} }}"
    )


def plus_case(old, surfaces, openings=""):
    shutil.rmtree(old.path / "0")
    lists = f"dsmcPatchBoundaries ({surfaces}); dsmcGeneralBoundaries ({openings});"
    old.write("system/boundariesDict", lists)
    old.write(
        "constant/dsmcProperties",
        "BinaryCollisionModel VariableHardSphere; typeIdList (Ar O); moleculeProperties "
        "{ Ar { mass 66.3e-27; diameter 4.17e-10; omega 0.81; alpha 1; } }",
    )
    fill = "numberDensities { Ar 1e17; }; translationalTemperature 300; velocity (0 0 0);"
    old.write(
        "system/dsmcInitialiseDict",
        f"configurations (configuration {{ type dsmcMeshFill; {fill} }});",
    )
    return old


STILL = "temperature 300; velocity (0 0 0);"
STREAM = (
    "typeIds (Ar); numberDensities { Ar 1e17; } translationalTemperature 300; velocity (0 0 0);"
)


@pytest.mark.parametrize(
    ("model", "entries", "share"),
    [
        ("dsmcDiffuseWallPatch", "", 1),
        ("dsmcMixedDiffuseSpecularWallPatch", "diffuseFraction 0.4;", 0.4),
        (
            "dsmcCLLWallPatch",
            "normalAccommodationCoefficient 1; tangentialAccommodationCoefficient 0.7; "
            "rotationalEnergyAccommodationCoefficient 1;",
            0.7,
        ),
    ],
)
@pytest.mark.parametrize(
    "inlet",
    [
        ("dsmcFreeStreamInflowPatch", STREAM),
        (
            "dsmcWangPressureInlet",
            "inletPressure 4.142e-4; inletTemperature 300; moleFractions { Ar 1; }",
        ),
    ],
)
def test_walls_and_inlets_of_dsmcfoam_plus(old, model, entries, share, inlet):
    # The models are the other way round than the types of the mesh.
    sliding = boundary("patch", "xlo", model, f"temperature 300; velocity (0 10 0); {entries}")
    deletion = boundary("patch", "xhi", "dsmcDeletionPatch", "allSpecies yes;")
    plus_case(old, sliding + deletion, boundary("general", "xhi", *inlet))
    assert "the species O" in old.run("dsmcToDgfs", "--coarsen", "10").log
    new = FoamCase.at(old.path.with_name("old-dgfs")).run("blockMesh").solve()
    flux = new.cells("rhoN").mean() * np.sqrt(66.3e-27 * BOLTZMANN * 150 / np.pi)
    assert new.cells("rhoN") == pytest.approx(1e17, rel=0.02)

    # At a pressure inlet the gas is free to move with the wall.
    slip = 10 * ("Stream" in inlet[0])
    assert new.load("xlo", "Fy") == pytest.approx(-share * slip * flux, abs=0.05 * flux)


def test_a_wall_of_dsmcfoam_plus_keeps_its_gradient_and_tells_what_it_loses(old):
    graded = STILL + "formationLevelTemperature 400; depthAxis x; roughness 2;"
    walls = [boundary("patch", name, "dsmcDiffuseWallPatch", graded) for name in ("xlo", "xhi")]
    assert (
        "roughness of the patch xlo"
        in plus_case(old, "".join(walls)).run("dsmcToDgfs", "--coarsen", "10").log
    )
    new = FoamCase.at(old.path.with_name("old-dgfs")).solve()
    assert [new.patch("boundaryT", name)[0] for name in ("xlo", "xhi")] == pytest.approx([400, 300])


@pytest.mark.parametrize(
    ("name", "model", "words"),
    [
        ("xhi", "dsmcPorousWall", "dsmcPorousWall cannot be converted"),
        ("body", "dsmcDiffuseWallPatch", "which the mesh lacks"),
        ("xhi", "dsmcDiffuseWallPatch", "the patch xlo one model"),
    ],
)
def test_what_dsmcfoam_plus_has_and_this_solver_lacks_is_named(old, name, model, words):
    assert (
        words
        in plus_case(old, boundary("patch", name, model, STILL)).run("dsmcToDgfs", status=1).log
    )
