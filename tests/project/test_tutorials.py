"""Tutorials, copied elsewhere as a user would, and from each kind of installation."""

import os
import shutil
import subprocess

import pytest

from foamcase import ROOT, FoamCase, tutorial

# That one runs from each installation below, and in the tests of the models.
ALL = sorted({path.parent.name for path in ROOT.glob("tutorials/*/Allrun")} - {"ownModels"})
# These take minutes as they are, so here they run with a coarser setting.
COARSER = {
    "cylinder": "accuracy coarse;",
    "knudsenPump": "accuracy coarse;",
    "microchannel": "degree 1;",
    "oscillatoryCouette": "accuracy coarse;",
}


@pytest.mark.parametrize("name", ALL)
def test_agrees_with_its_reference(tmp_path, name):
    case = tutorial(name, tmp_path / name)
    if name in COARSER:
        solution = case.path / "system/dgfsSolution"
        solution.write_text((solution.read_text() if solution.exists() else "") + COARSER[name])
    clean = sorted(case.path.rglob("*"))
    assert "The result agrees" in case.run("./Allrun").log
    assert list(case.path.rglob("comparison.png"))
    assert not any("Warning" in log.read_text() for log in case.path.rglob("log.dgfsFoam"))
    if name == "normalShock":
        # In double it takes 30. The noise of single precision must not hold it up for long.
        assert (case.path / "runs/Ma3/log.dgfsFoam").read_text().count("Solving for f") <= 45
    assert sorted(case.run("./Allclean").path.rglob("*")) == clean


def test_a_wrong_result_fails_the_comparison(tmp_path):
    case = tutorial("thermalCavity", tmp_path / "case")
    case.edit("0.orig/T", "uniform 263", "uniform 264")
    assert "DISAGREES" in case.run("./Allrun", status=1).log


@pytest.mark.skipif(not shutil.which("pvpython"), reason="ParaView is not installed")
def test_paraview_opens_the_result(solved):
    solved.write(
        "system/dgfsSolution",
        (solved.path / "system/dgfsSolution").read_text().split("\n")[1] + " highOrderVTK yes;",
    )
    solved.solve().run(
        "xvfb-run",
        "-a",
        "--server-args=-screen 0 1280x1024x24 -noreset",
        "pvpython",
        ROOT / "tutorials/lidCavity/view.py",
        environment={"PATH": "/usr/bin:/bin"},
    )
    means, polynomials = (
        [float(x) for x in solved.log.split(label)[1].split()[:2]]
        for label in ("\nT:", "High-order T:")
    )
    assert means == pytest.approx([solved.cells("T").min(), solved.cells("T").max()])
    assert polynomials[0] < means[0] < means[1] < polynomials[1] < 285
    assert (solved.path / "paraview.png").stat().st_size > 10000


@pytest.mark.parametrize("kind", ["archive", "deb"])
def test_a_release_runs_without_the_checkout(tmp_path, kind):
    if kind == "deb" and "DGFS_PACKAGED" not in os.environ:
        pytest.skip("a Debian package is built on Debian's OpenFOAM")
    release = subprocess.check_output([ROOT / "etc/package", kind, tmp_path], text=True).strip()
    unpack = ["tar", "-xf", release, "-C"] if kind == "archive" else ["dpkg-deb", "-x", release]
    subprocess.run([*unpack, tmp_path], check=True)
    if kind == "deb":
        subprocess.run(["apt-get", "-qq", "--simulate", "install", release], check=True)

    # Where it may, it also hides the checkout behind an empty file system.
    can_hide = (
        "DGFS_ON_CONDA" not in os.environ
        and subprocess.run(["unshare", "-m", "true"], capture_output=True).returncode == 0
    )
    script = (
        ('mount -t tmpfs none "$2"; ' if can_hide else "")
        + 'source "$1"; cp -r "$DGFS_TUTORIALS/thermalCavity" copy; copy/Allrun; '
        + 'cp -r "$DGFS_TUTORIALS/ownModels" own; own/Allrun; ldd "$(command -v dgfsFoam)"'
    )
    command = ["env", "-i", "PATH=/usr/bin:/bin", f"HOME={tmp_path}", "bash", "-ec", script, "bash"]
    bashrc = next(
        path
        for path in tmp_path.glob("**/etc/bashrc")
        if not {"openfoam", "conda"} & set(path.parts)
    )
    case = FoamCase.at(tmp_path).run(
        *(["unshare", "-m"] if can_hide else []), *command, bashrc, ROOT
    )
    assert case.log.count("The result agrees") == 3
    assert str(ROOT) not in case.log.replace(f"{ROOT}/.cache/noLink/conda", "")
    if kind == "deb":
        assert (
            "ready to run"
            in case.run(tmp_path / "usr/bin/dgfsFoam", "-case", "copy", "-dry-run").log
        )
