"""The tube into a vacuum, on meshes of real size."""

import os
import re

import numpy as np

import dsmc
from dgfscompare.tube import reduced_rate
from foamcase import BOLTZMANN, MASS, FoamCase, tutorial
from timing import FOLDERS, evaluation, row, solve, timed, whole_runs

PRESSURE = 7.1282  # at a rarefaction of 1


def tube_case(name, delta, solution="", **controls):
    path = tutorial(name, next(FOLDERS)).path
    gas = (path / "constant/dgfsProperties").read_text().split("}", 1)[1]
    case = FoamCase(path, gas, solution, **controls)
    case.edit("system/parameters", r"pressure\s+(\S+);", f"pressure {delta * PRESSURE};")
    return case


def meshed(size, delta=1, solution="", **controls):
    case = tube_case("tube", delta, solution, **controls)
    case.run("gmsh", "-3", "tube.geo", "-setnumber", "size", str(size))
    return case.run("gmshToFoam", "tube.msh").run("changeDictionary").run("cp", "-r", "0.orig", "0")


def wedge(delta):
    return tube_case("roundTube", delta).run("blockMesh").run("cp", "-r", "0.orig", "0")


def cells(case):
    return int(re.findall(r"Mesh: (\d+) cells", case.log)[0])


def tube():
    case = meshed(0.1)
    foretold = case.run("dgfsFoam", "-dry-run").log
    unit = min(evaluation("reference", 24) for _ in range(3))
    seconds, peak = timed(case)
    rate = reduced_rate(case, case.log, 1e-3, 0.25)
    what = f"tube at delta 1, {cells(case)} cells"
    row(
        f"{what}: W {rate:.4f}, {case.latest()} iterations",
        f"{rate / 0.198 - 1:+.1%}",
        "within 1.5%",
    )
    row(f"{what}: {seconds:.0f} s", f"{seconds / unit:.0f} evaluations", "<= 700")
    memory = 1e9 * float(re.findall(r"Memory: about (\S+) GB", foretold)[0])
    row(
        f"{what}: {peak / 1e9:.2f} GB; the dry run's, over that",
        f"{memory / peak:.2f}",
        "< 1.1 GB; 0.8 to 1.2",
    )
    each = np.median(np.diff([float(t) for t in re.findall(r"ExecutionTime = (\S+)", case.log)]))
    guess = float(re.findall(r"Time: about (\S+) s", foretold)[0])
    row(
        f"{what}: {each:.1f} s an iteration; the dry run's, over that",
        f"{guess / each:.2f}",
        "0.5 to 2",
    )

    case = meshed(0.153, 20).decompose(2)
    solve(case, ranks=2)
    rate = reduced_rate(case.run("reconstructPar"), foretold, 1e-3, 0.25)
    row(
        f"tube at delta 20, two ranks: W {rate:.4f}, {case.latest()} iterations",
        f"{rate / 0.463 - 1:+.1%}",
        "within 4%; <= 50",
    )


def tube_sweep():
    """Processor time, with that of dgfsSweep itself."""

    def cost(case, *words):
        before = sum(os.times()[2:4])
        case.run(*words, environment={"OMP_NUM_THREADS": "1"})
        return sum(os.times()[2:4]) - before

    def iterations(log):
        return log.count("Solving for f")

    deltas = (0.2, 0.5, 1, 2, 5, 10, 20)
    for name, at in (("wedge", wedge), ("tetrahedra", lambda delta: meshed(0.2, delta))):
        alone = [at(delta) for delta in deltas]
        seconds = sum(cost(case, "dgfsFoam") for case in alone)
        swept = at(1)
        share = cost(swept, "dgfsSweep", *(str(PRESSURE * delta) for delta in deltas)) / seconds
        taken = sum(iterations(log.read_text()) for log in swept.path.glob("sweep/*/log.dgfsFoam"))
        row(
            f"sweep, {name}, {cells(alone[0])} cells: {taken} iterations of "
            f"{sum(iterations(case.log) for case in alone)}, time of {seconds:.0f} s",
            f"{share:.0%}",
            "<= 60%",
        )


def tube_size():
    """Whole runs, from start to end."""
    cases = [meshed(size) for size in (0.137, 0.0615)]
    small, large = np.array([timed(case) for case in cases])
    growth = cells(cases[1]) / cells(cases[0])
    for case, (seconds, peak) in zip(cases, (small, large), strict=True):
        row(
            f"tube, {cells(case)} cells: {case.latest()} iterations",
            f"{seconds:.0f} s, {peak / 1e9:.2f} GB",
        )
    for what, times in zip(("time", "memory"), large / small, strict=True):
        row(
            f"tube, {what} at {cells(cases[1])} cells over {cells(cases[0])}",
            f"{times:.1f} times",
            f"<= {1.1 * growth:.1f}",
        )


def tube_scaling():
    one = meshed(0.153)
    other, divided = one.copy(next(FOLDERS)), one.copy(next(FOLDERS)).decompose(2)
    both = whole_runs(one, other)
    for name, case in (("threads", one), ("ranks", divided)):
        share = whole_runs(case, **{name: 2}) / both
        steps = case.log.count("Solving for f")
        row(
            f"tube, a run on two {name} over two runs, {steps} iterations",
            f"{share:.0%}",
            ">= 90%",
        )


def even_boxes(centres, side):
    """The rank of each cell, with as many cells in each."""
    groups = [np.arange(len(centres))]
    for axis in range(3):
        ordered = (group[np.argsort(centres[group, axis])] for group in groups)
        groups = [part for group in ordered for part in np.array_split(group, side)]
    owners = np.empty(len(centres), int)
    for rank, group in enumerate(groups):
        owners[group] = rank
    return owners


def tube_ranks():
    """Iterations, messages and bytes, which do not depend on how many cores there are."""
    for delta in (0.1, 20):
        one = meshed(0.2, delta)
        case = one.copy(next(FOLDERS)).decompose(16, "4 2 2")
        solve(one)
        solve(case, ranks=16)
        alone, divided = (each.log.count("Solving for f") for each in (one, case))
        row(
            f"tube at delta {delta}, {cells(one)} cells: {divided} iterations on 16 ranks",
            f"{divided / alone:.2f} of one rank's",
            "<= 1.25",
        )
    for side, size in ((2, 0.19), (3, 0.125), (4, 0.092)):
        case, ranks = meshed(size, solution="checkpoints 0;", endTime=0), side**3
        solve(case.decompose(owners=even_boxes(case.mesh.centres, side)), ranks=ranks)
        traffic = re.findall(r"exchange: (.*)", case.log)[0]
        row(f"{ranks} ranks of {cells(case) // ranks} cells: {traffic}", "")


def tube_dsmc():
    """Both on the tutorial's own mesh, whose flat faces narrow the tube alike."""
    ours, steps = meshed(0.2), 2000
    theirs = ours.copy(next(FOLDERS))
    seconds = timed(ours)[0]
    error = abs(reduced_rate(ours, ours.log, 1e-3, 0.25) / 0.198 - 1)
    speed = np.sqrt(2 * BOLTZMANN * ours.patch("boundaryT", "inlet")[0] / MASS)
    flux = dsmc.load(dsmc.tube(theirs, PRESSURE, steps))[0]
    row("tube, dsmcFoam: W", f"{flux * speed * np.sqrt(np.pi) / PRESSURE:.4f}", "0.198")
    dsmc.compare("the tube's flow", seconds, error, theirs, steps)


def tube_million():
    """Run only when named."""
    case = meshed(0.0358, writeFormat="binary")
    unit = min(evaluation("reference", 24) for _ in range(3))
    seconds, peak = timed(case)
    row(
        f"tube, {cells(case)} cells: {case.latest()} iterations, {peak / 1e9:.1f} GB",
        f"{seconds / unit:.0f} evaluations",
        "<= 25 iterations, 20 GB",
    )
