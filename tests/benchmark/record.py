"""Each tutorial's loads, iterations, time and memory, against those on record."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from foamcase import ROOT, FoamCase, tutorial
from timing import FOLDERS, evaluation, row

RECORD = Path(__file__).with_name("record.json")
KINDS = (("Fx", "Fy", "Fz"), ("heat",), ("massFlow",))
# It stands in for the solver in a tutorial's Allrun, and notes what each run has used.
METER = """#!{python}
import os, sys
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, {solver!r}, sys.argv), 0)
with open("log.usage", "a") as log:
    print(used.ru_utime + used.ru_stime, 1024 * used.ru_maxrss, file=log)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def last_loads(case):
    loads = {}
    for folder in sorted(case.path.glob("postProcessing/patchLoads/*/*.dat")):
        table = case.loads(folder.stem)
        for column in (column for kind in KINDS for column in kind):
            loads[f"{folder.stem} {column}"] = float(f"{table[column][-1]:.7g}")
    return loads


def measure(name, unit):
    """A record for each case that the tutorial solves."""
    meter = next(FOLDERS) / "dgfsFoam"
    meter.parent.mkdir()
    meter.write_text(METER.format(python=sys.executable, solver=shutil.which("dgfsFoam")))
    meter.chmod(0o755)
    path = tutorial(name, next(FOLDERS) / name).path
    settings = {"PATH": f"{meter.parent}:{os.environ['PATH']}", "OMP_NUM_THREADS": "1"}
    done = subprocess.run([path / "Allrun"], env=os.environ | settings, capture_output=True)
    if done.returncode:
        row(name, "fails")
    for usage in sorted(path.rglob("log.usage")):
        seconds, peaks = zip(
            *(map(float, line.split()) for line in usage.read_text().splitlines()), strict=True
        )
        log = "".join(each.read_text() for each in usage.parent.glob("log.dgfsFoam*"))
        yield (
            str(usage.parent.relative_to(path.parent)),
            {
                "iterations": log.count("Solving for f"),
                "evaluations": round(sum(seconds) / unit, 1),
                "megabytes": round(max(peaks) / 1e6),
                "warnings": log.count("Warning"),
                "loads": last_loads(FoamCase.at(usage.parent)),
            },
        )


def load_change(new, old):
    """The largest, over the largest load of its kind."""
    changes = [0]
    for kind in KINDS:
        keys = [key for key in old if key.split()[-1] in kind]
        size = max((abs(old[key]) for key in keys), default=0)

        # What passes closed walls, or a patch that has no other to pass it on, is only an error.
        alone = kind == ("massFlow",) and sum(abs(old[key]) > 0.1 * size for key in keys) < 2
        if size > 1e-14 * max(map(abs, old.values()), default=0) and not alone:
            changes += [abs(new[key] - old[key]) / size for key in keys]
    return max(changes)


def tutorials():
    """DGFS_RECORD=write replaces the record, and DGFS_TUTORIAL names a few to run."""
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    names = sorted(path.parent.name for path in ROOT.glob("tutorials/*/Allrun"))
    unit = min(evaluation("reference", 24) for _ in range(5))
    for name in os.environ.get("DGFS_TUTORIAL", "").split() or names:
        for run, new in measure(name, unit):
            old = record.get(run, new)
            row(
                f"{run}: {new['iterations']} steps, {new['evaluations']:.0f} evaluations, "
                f"{new['megabytes']} MB" + ", warns" * bool(new["warnings"]),
                f"{new['evaluations'] / old['evaluations']:.2f} of the time",
                f"{new['iterations'] - old['iterations']:+} steps, "
                f"{new['megabytes'] / old['megabytes']:.2f} of the memory, "
                f"loads within {load_change(new['loads'], old['loads']):.1e}",
            )
            record[run] = new
    if os.environ.get("DGFS_RECORD") == "write":
        lines = (f"{json.dumps(run)}: {json.dumps(own)}" for run, own in sorted(record.items()))
        RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
