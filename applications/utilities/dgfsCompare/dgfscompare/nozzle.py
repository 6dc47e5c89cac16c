"""An adiabatic nozzle of a diatomic gas along x, against its balances and the ideal nozzle."""

import re

import numpy as np

from .foam import BOLTZMANN, Case
from .report import Report

GAMMA = 1.4


def compare(case: Case, radius: float, share: float) -> Report:
    mass = float(re.findall(r"mass (\S+),", (case.path / "log.dgfsFoam").read_text())[0])
    pressure, temperature = (case.patch(name, "inlet")[0] for name in ("boundaryP", "boundaryT"))
    theta = BOLTZMANN * temperature / mass
    enthalpy = GAMMA / (GAMMA - 1) * theta
    inlet, outlet, walls = (case.loads(name) for name in ("inlet", "outlet", "walls"))
    flow, thrust = outlet["massFlow"][-1] / share, outlet["Fx"][-1] / share
    impulse = thrust / flow / 9.80665
    print(f"Thrust: {1e6 * thrust:.2f} µN, at a specific impulse of {impulse:.1f} s")

    # Friction leaves less than the choked flow, and less than the speed that all enthalpy gives.
    choked = np.pi * radius**2 * pressure * np.sqrt(GAMMA / theta)
    choked *= (2 / (GAMMA + 1)) ** ((GAMMA + 1) / (2 * GAMMA - 2))
    pushed = -(inlet["Fx"][-1] + walls["Fx"][-1]) / share
    report = Report("theory", columns=2)
    report.check("thrust less force inside", "%", 100 * (thrust / pushed - 1), 0.1)
    report.check(
        "energy less total enthalpy",
        "%",
        100 * (outlet["energy"][-1] / share / (flow * enthalpy) - 1),
        1,
    )
    report.check("flow over the choked one", "", flow / choked, 1)
    report.check("exhaust over fastest speed", "", thrust / flow / np.sqrt(2 * enthalpy), 1)

    later = slice(len(outlet["time"]) // 3, None)
    forces = {"through the outlet": outlet["Fx"], "on inlet and walls": -inlet["Fx"] - walls["Fx"]}
    lines = {name: 1e6 * force[later] / share for name, force in forces.items()}
    report.curves(("iteration", "thrust [µN]"), outlet["time"][later], lines)
    return report
