"""Signals, and cases that cannot be written."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from foamcase import MPI_ENVIRONMENT, SMALL, cavity, slab


@contextmanager
def running(case, ranks=1):
    """Yields the solver once it is in its first step."""
    with subprocess.Popen(
        case.command("dgfsFoam", ranks=ranks),
        cwd=case.path,
        env=os.environ | MPI_ENVIRONMENT | {"PWD": str(case.path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as solver:
        try:
            next(line for line in solver.stdout if line.startswith("Time = "))
            yield solver
        finally:
            solver.kill()


@pytest.mark.parametrize(
    ("ranks", "number"), [(1, signal.SIGTERM), (1, signal.SIGINT), (2, signal.SIGTERM)]
)
def test_a_signal_writes_and_stops(case, ranks, number):
    ramp = "yhi { type uniformFixedValue; uniformValue table ((0 (1 0 0)) (1e5 (50 0 0))); }"
    case.edit("0/U", r"yhi \{.*", ramp)
    case.control(endTime=1e5, writeInterval=1000000)
    if ranks > 1:
        case.decompose(ranks)
    with running(case, ranks) as solver:
        # MPICH starts its ranks through a proxy.
        last = solver.pid
        while Path(f"/proc/{last}/comm").read_text() != "dgfsFoam\n":
            last = int(Path(f"/proc/{last}/task/{last}/children").read_text().split()[-1])
        os.kill(last, number)
        assert "A signal has stopped the run" in solver.communicate(timeout=120)[0]
        assert solver.returncode == 0
    case.control(stopAt="writeNow")
    assert "Resuming from the checkpoint" in case.run(ranks=ranks).log


def test_a_signal_cuts_a_long_step_and_the_rest_follows(tmp_path):
    solution, step = f"timeScheme SSPRK3; degree 1; {SMALL}", 6e-5
    cut, whole = (
        slab(tmp_path / name, solution, deltaT=step, endTime=step, writeInterval=1) for name in "ab"
    )
    with running(cut) as solver:
        solver.terminate()
        solver.communicate(timeout=120)
    assert 0 < float(cut.latest()) < step
    assert cut.run().latest() == whole.run().latest()
    assert cut.cells("U") == pytest.approx(whole.cells("U"), abs=1e-6)


def test_a_second_signal_ends_it_at_once(tmp_path):
    case = cavity(tmp_path, 2, "collision { backend reference; modes 24; }")
    with running(case) as solver:
        solver.terminate()
        next(line for line in solver.stdout if "A second signal" in line)
        time.sleep(0.05)
        solver.terminate()
        assert solver.wait(timeout=120) == -signal.SIGTERM
    assert case.times() == ["0"]


@pytest.mark.parametrize("folder", [".", "postProcessing", "5"])
@pytest.mark.parametrize("flags", [[], ["-dry-run"]])
def test_a_case_that_cannot_be_written_is_refused(case, folder, flags):
    (case.path / folder).mkdir(exist_ok=True)
    (case.path / folder).chmod(0o555)
    case.control(startFrom="startTime")
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    case.run(*as_user, "dgfsFoam", *flags, status=1)
    (case.path / folder).chmod(0o755)
    assert "cannot be written here: Permission denied" in case.log
    assert "Time = " not in case.log
