"""Checkpoints."""

import fcntl
import os
import shutil
import subprocess
import time

import h5py
import pytest

from foamcase import ROOT, SMALL, STARTS_COARSE, V0, FoamCase, cavity, wall
from meshes import triangles

SHAKING = (
    "type uniformFixedValue; uniformValue { type sine; frequency 3.7e5; amplitude 51.2345678;"
    " scale (1 0 0); level (0 0 0); }"
)
TRANSIENT = f"timeScheme SSPRK2; {SMALL}"
STEP = 1.234567891e-7


def marching(path, steps=4, build=None):
    controls = {"deltaT": STEP, "endTime": steps * STEP, "writeInterval": 1}
    if build:
        return build(path, 0.5, TRANSIENT, **controls)
    sides = {"xlo": wall(263.123456789), "xhi": wall(), "ylo": wall(), "yhi": wall(U=SHAKING)}
    return FoamCase(path, solution=TRANSIENT, **controls).box((3, 2, 1), sides)


def assert_same(case, unbroken):
    assert case.latest() == unbroken.latest()
    assert case.cells("U") == pytest.approx(unbroken.cells("U"), abs=1e-12 * V0)
    assert case.cells("T") == pytest.approx(unbroken.cells("T"), rel=1e-12)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return marching(tmp_path_factory.mktemp("unbroken")).run()


@pytest.mark.parametrize(
    "first", [{"writePrecision": 6}, {"writeFormat": "binary"}, {"writeCompression": "on"}]
)
def test_resumes_exactly(tmp_path, unbroken, first):
    case = marching(tmp_path, 2)
    case.control(**first)
    case.run().control(
        endTime=4 * STEP, writePrecision=16, writeFormat="ascii", writeCompression="off"
    )
    assert "Resuming from the checkpoint" in case.run().log
    assert_same(case, unbroken)
    assert [path.parent.name for path in sorted(tmp_path.glob("*/*.h5"))] == case.times()[-2:]


def test_resumes_after_write_now(tmp_path, unbroken):
    case = marching(tmp_path)
    case.control(stopAt="writeNow", writeInterval=4)
    assert len(case.run().times()) == 2
    case.control(stopAt="endTime")
    assert_same(case.run(), unbroken)


@pytest.mark.parametrize("build", [None, triangles])
def test_resumes_on_other_numbers_of_ranks(tmp_path, build):
    case = marching(tmp_path / "case", 1, build).run()
    for step, ranks in ((2, 2), (3, 0), (4, 3)):
        case.control(endTime=step * STEP)
        if ranks:
            case.decompose(ranks)
        assert "Resuming from the checkpoint of time" in case.run(ranks=ranks or 2).log
        case.run("reconstructPar", "-latestTime")
    case.control(endTime=5 * STEP)
    assert_same(case.run(), marching(tmp_path / "unbroken", 5, build).run())


@pytest.mark.parametrize("moment", ["dgfsUnfinished", "U", "distribution.h5.part"])
def test_resumes_after_a_kill_during_a_write(tmp_path, unbroken, moment):
    case = marching(tmp_path)
    watched = tmp_path / unbroken.times()[2] / moment
    with subprocess.Popen(["dgfsFoam", "-case", tmp_path], stdout=subprocess.DEVNULL) as solver:
        while solver.poll() is None and not watched.exists():
            time.sleep(0)
        solver.kill()
    assert_same(case.run(), unbroken)


def test_an_unfinished_time_is_set_aside(tmp_path, unbroken):
    case = unbroken.copy(tmp_path / "case")
    last = case.path / case.latest()
    (last / "dgfsUnfinished").touch()
    (last / "U").write_text("cut short")
    assert "was interrupted" in case.run().log
    assert_same(case, unbroken)


@pytest.mark.parametrize("digits", [6, 16])
def test_rounded_conditions_do_not_change_the_grid(tmp_path, digits):
    sides = {"xlo": wall(273 * 0.999), "xhi": wall(273 * 1.001, U=(0, 2 / 3, 0))}
    case = FoamCase(tmp_path, solution="collision { operator compact; }", writePrecision=digits)
    assert "projected" not in case.box((4, 1, 1), sides).solve().solve().log
    assert case.iterations <= 3


def test_a_coarse_run_starts_a_fine_one(solved, tmp_path):
    fine = "degree 3; velocityGrid { points (16 16 14); } collision { modes 14; radii 5; }"
    solved.write("system/dgfsSolution", fine)
    assert "projected" in solved.solve().log
    cold = cavity(tmp_path / "cold", solution=fine).solve()
    assert solved.iterations < cold.iterations
    assert solved.cells("U") == pytest.approx(cold.cells("U"), abs=2e-3)
    assert solved.cells("rho").mean() == pytest.approx(cold.cells("rho").mean(), rel=1e-12, abs=0)


def test_a_run_that_ends_in_its_coarse_start_can_go_on(tmp_path):
    case = cavity(tmp_path / "broken", solution=STARTS_COARSE, endTime=2).run()
    assert "Starting coarse" in case.log
    assert "has not converged" in case.log
    case.control(endTime=100)
    assert "Starting coarse" not in case.solve().log
    whole = cavity(tmp_path / "whole", solution=STARTS_COARSE).solve()
    assert "The coarse start is over" in whole.log
    assert case.cells("U") == pytest.approx(whole.cells("U"), abs=1e-5 * V0)
    assert case.cells("rho").mean() == pytest.approx(whole.cells("rho").mean(), rel=1e-12, abs=0)


def test_edited_fields_win_over_the_checkpoint(solved):
    solved.write(
        "system/setFieldsDict", "defaultFieldValues (volScalarFieldValue p 12); regions ();"
    )
    assert "edited or mapped" in solved.run("setFields").solve().log
    assert solved.cells("p").mean() == pytest.approx(12, rel=0.01)
    assert solved.patch("boundaryU", "yhi")[0, 0] == 50


def test_without_a_checkpoint_it_starts_from_the_fields(solved):
    before = solved.cells("U")
    (solved.path / solved.latest() / "distribution.h5").unlink()
    assert "there is no checkpoint" in solved.solve().log
    assert solved.cells("U") == pytest.approx(before, abs=0.01)  # the grid is chosen anew


def test_a_bad_checkpoint_is_refused(solved, unbroken):
    path, times = solved.path / solved.latest() / "distribution.h5", solved.times()
    with h5py.File(path, "r+") as file:
        file.attrs["formatVersion"] = 99
    assert "later dgfsFoam" in solved.run(status=1).log
    os.truncate(path, path.stat().st_size // 2)
    assert "truncated" in solved.run(status=1).log
    shutil.copy(unbroken.path / unbroken.latest() / "distribution.h5", path)
    assert "another mesh" in solved.run(status=1).log
    assert solved.times() == times


def test_a_write_that_fails_loses_nothing(tmp_path, unbroken):
    case = marching(tmp_path, 2).run()
    case.control(endTime=4 * STEP)
    case.run("bash", "-c", "trap '' XFSZ; ulimit -f 100; exec dgfsFoam", status=1)
    assert "Cannot write the checkpoint" in case.log
    assert len(case.times()) == 3
    assert_same(case.run(), unbroken)


def test_a_full_disk_loses_nothing(tmp_path, unbroken):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2200k", "none", disk]).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        case = marching(disk / "case").run(status=1)
        assert "The disk is full" in case.log
        moved = case.copy(tmp_path / "moved")
    finally:
        subprocess.run(["umount", disk], check=True)
    assert "Resuming" in moved.run().log
    assert_same(moved, unbroken)


def test_h5py_reads_it_as_the_docs_show(solved):
    docs = (ROOT / "docs/restart.md").read_text()
    example = docs.split("```python")[1].split("```")[0]
    found = {}
    exec(example.replace("12/", f"{solved.path / solved.latest()}/"), found)
    assert found["rhoN"] == pytest.approx(solved.cells("rhoN")[found["cells"]], rel=1e-12)


def test_format_1_still_opens(tmp_path):
    """The stored case has the times 1 and 2 microseconds, as format 1 first wrote them."""
    shutil.copytree(ROOT / "tests/cases/format1", tmp_path, dirs_exist_ok=True)
    case = FoamCase.at(tmp_path)
    wanted = case.run("blockMesh").cells("U", "2e-06")
    shutil.rmtree(tmp_path / "2e-06")
    assert "Resuming from the checkpoint of time 1e-06.\n" in case.run().log
    assert case.cells("U", "2e-06") == pytest.approx(wanted, abs=1e-9)


def test_stock_tools_pass_over_the_checkpoint(solved):
    assert "Warning" not in solved.run("postProcess", "-func", "mag(U)", "-latestTime").log


def test_a_checkpoint_needs_no_lock(solved):
    with (solved.path / solved.latest() / "distribution.h5").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert "Resuming" in solved.run().log
