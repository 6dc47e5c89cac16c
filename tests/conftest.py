import shutil

import pytest

from foamcase import cavity


def pytest_configure():
    if not shutil.which("dgfsFoam"):
        raise pytest.UsageError("dgfsFoam is not on the PATH: run ./Alltest, or source etc/bashrc")


@pytest.fixture(scope="session")
def solved_cavity(tmp_path_factory):
    """A small one. Copy it before changing it."""
    return cavity(tmp_path_factory.mktemp("solved")).solve()


@pytest.fixture(scope="session")
def fresh_cavity(tmp_path_factory):
    return cavity(tmp_path_factory.mktemp("fresh"))


@pytest.fixture
def case(fresh_cavity, tmp_path):
    return fresh_cavity.copy(tmp_path / "case")


@pytest.fixture
def solved(solved_cavity, tmp_path):
    return solved_cavity.copy(tmp_path / "case")
