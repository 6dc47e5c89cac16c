"""The applications of the first release, unchanged, against today's libraries."""

import shutil

import pytest

from foamcase import ROOT, FoamCase


def test_they_build_and_run(tmp_path, case, solved_cavity):
    top = shutil.copytree(ROOT / "tests/firstRelease", tmp_path / "top")
    (top / "src").symlink_to(ROOT / "src")
    (top / "Make").mkdir()
    shutil.copy(ROOT / "Make/shared", top / "Make")
    for folder in ("solvers/dgfsFoam", "utilities/dgfsBench"):
        FoamCase.at(top / "applications" / folder).run(
            "wmake", environment={"FOAM_USER_APPBIN": str(top)}
        )

    assert "solution converged" in case.run(top / "dgfsFoam").log
    assert case.cells("U") == pytest.approx(solved_cavity.cells("U"), abs=1e-9)
    assert "error 4.364e-06" in case.run(top / "dgfsBench").log
