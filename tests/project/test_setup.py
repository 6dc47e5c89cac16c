"""What the scripts say before a build that could not succeed."""

import os
import shutil
import subprocess

from foamcase import ROOT


def test_without_any_conda_the_setup_says_how_to_get_one(tmp_path):
    shutil.copytree(ROOT / "etc", tmp_path / "checkout/etc")
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("dirname", "readlink", "sort", "grep", "cat"):
        (tools / name).symlink_to(shutil.which(name))
    done = subprocess.run(
        [tmp_path / "checkout/etc/setup"],
        env={"PATH": str(tools), "HOME": str(tmp_path), "DGFS_OPENFOAM": "conda"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "no micromamba, mamba or conda" in done.stderr
    assert "install.sh" in done.stderr


def test_a_library_that_is_too_old_is_named(tmp_path):
    flags = subprocess.check_output([ROOT / "Make/libraries", "--cflags", "Eigen"], text=True)
    (tmp_path / "eigen3.pc").write_text(
        f"Name: Eigen3\nDescription: old\nVersion: 3.3.7\nCflags: {flags}\n"
    )
    done = subprocess.run(
        [ROOT / "etc/check"],
        env=os.environ | {"PKG_CONFIG_PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "Eigen 3.3.7 is too old: dgfsFoam needs 3.4" in done.stderr
