"""A uniform gas of Maxwell molecules against the exact solution of Bobylev, Krook and Wu."""

import h5py
import numpy as np

from .foam import BOLTZMANN, Array, Case
from .report import Report


def exact(squared_speed: Array, k: float) -> Array:
    """In units where the density and RT are 1."""
    x = squared_speed / (2 * k)
    return np.asarray(np.exp(-x) * (1 + (1 - k) / k * (x - 1.5)) / (2 * np.pi * k) ** 1.5)


def exact_entropy(k: float) -> float:
    """The integral of f ln f, with speeds in units of sqrt(2RT)."""
    speed = (np.arange(4000) + 0.5) / 400
    f = exact(speed**2, k)
    return float(np.sum(4 * np.pi * speed**2 * f * np.log(f * 2**1.5)) / 400)


def compare(case: Case, first_k: float, frequency: float) -> Report:
    times = [time for time in case.times() if float(time) > 0]
    collisions = frequency * np.array(times, dtype=float)
    ks = 1 - (1 - first_k) * np.exp(-collisions / 6)

    report, errors = Report("the exact solution"), []
    for time, k, elapsed in zip(times, ks, collisions, strict=True):
        with h5py.File(case.path / time / "distribution.h5") as file:
            unit = np.sqrt(BOLTZMANN * case.cells("T", time)[0] / file.attrs["molecularMass"])
            cx, cy, cz = (file[f"velocity/{axis}/nodes"][:] / unit for axis in "xyz")
            f = file["f"][0] * unit**3 / case.cells("rhoN", time)[0]
        wanted = exact(cx[:, None, None] ** 2 + cy[:, None] ** 2 + cz**2, k)
        errors.append(np.abs(f - wanted).max() / wanted.max())
        if time in (times[0], times[-1]):
            line = np.s_[:, len(cy) // 2, len(cz) // 2]
            labels = ("cx / sqrt(RT)", f"f after {elapsed:.1f} collision times")
            report.curve(labels, (cx, f[line]), (cx, wanted[line]))

    entropy = np.array([case.cells("entropy", time)[0] for time in times])
    wanted = np.array([exact_entropy(k) for k in ks])
    report.curve(("collision times", "entropy"), (collisions, entropy), (collisions, wanted))
    report.check("f over its peak", "", errors, 1e-3)
    report.check("entropy", "", entropy - wanted, 0.01 * np.ptp(wanted))
    report.check("rise of the entropy", "", np.maximum(np.diff(entropy), 0), 1e-12)
    return report
