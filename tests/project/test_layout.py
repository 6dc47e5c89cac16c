"""The includes and the folders of src, against the table in docs/architecture.md."""

import re
import shutil
import subprocess
from collections import Counter

from foamcase import ROOT

SOURCES = [
    path.relative_to(ROOT / "src")
    for path in (ROOT / "src").rglob("*")
    if path.suffix in (".C", ".H", ".cu") and not {"lnInclude", "units"} & set(path.parts)
]
ROWS = re.findall(
    r"^\| `([\w/]+)` \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text(), re.M
)
TABLE = {folder: re.findall(r"`([\w/]+)`", listed) for folder, listed in ROWS}


def folder_of(path):
    return max((name for name in TABLE if str(path).startswith(name + "/")), key=len)


def reachable(folder, above=()):
    assert folder not in above, f"the table has a cycle: {above}"
    return {folder}.union(*(reachable(lower, (*above, folder)) for lower in TABLE[folder]))


def test_no_include_runs_upwards():
    allowed = {folder: reachable(folder) for folder in TABLE}
    assert len(SOURCES) > 100
    for source in SOURCES:
        folder = folder_of(source)
        for name in re.findall(r'^#include "(.*)"', (ROOT / "src" / source).read_text(), re.M):
            if (ROOT / "src" / name).exists():
                assert folder_of(name) in allowed[folder], f"{source} includes {name}"
            else:
                assert folder.startswith("foam"), f"{source} includes OpenFOAM's {name}"


def test_no_folder_is_a_heap():
    jobs = Counter(stem.parent for stem in {source.with_suffix("") for source in SOURCES})
    assert max(jobs.values()) <= 13, jobs.most_common(1)


def test_the_numerics_link_without_openfoam():
    linked = subprocess.check_output(["ldd", shutil.which("dgfsBench")], text=True)
    assert "libdgfsNumerics.so" in linked
    assert "libOpenFOAM" not in linked
    assert "libdgfs.so" not in linked
