"""Body forces."""

import re

import numpy as np
import pytest

from dgfscompare import cells
from dgfscompare.foam import BOLTZMANN
from foamcase import (
    OPERATORS,
    SMALL,
    T0,
    V0,
    FoamCase,
    H,
    mirror,
    plates,
    reference,
    reference_slab,
    wall,
)

# Ohwada, Sone and Aoki (1989): the mean velocity over v0 (H / p) |dp/dx|.
POISEUILLE = {0.1: 1.1930, 0.2: 0.8999, 0.4: 0.7801, 1: 0.7574, 2: 0.7991, 4: 0.8749, 10: 1.0159}


@pytest.mark.parametrize("solution", OPERATORS)
@pytest.mark.parametrize("k", POISEUILLE)
def test_poiseuille_flow(tmp_path, k, solution):
    case = plates(tmp_path, k, wall(), wall(), solution=solution).gravity((0, 1e4, 0)).solve()
    speed = np.average(case.cells("U")[:, 1], weights=case.mesh.volumes)
    assert speed * V0 / (2e4 * H) == pytest.approx(POISEUILLE[k], rel=0.005)


@pytest.mark.parametrize("solution", OPERATORS)
def test_a_forced_channel_agrees_with_dsmc_and_balances_the_work(tmp_path, solution):
    path = reference("forcedChannel-Kn0.1")
    case = reference_slab(tmp_path, path, 20, solution).gravity((0, 4e7, 0)).solve()
    report = cells.compare(case, path)
    assert report.agrees, str(report)
    work, outflow = (
        float(re.findall(rf"{name} = (\S+) W", case.log)[-1]) for name in ("work", "energy")
    )
    assert outflow == pytest.approx(work, rel=1e-4)


@pytest.mark.parametrize("solution", OPERATORS)
def test_each_species_has_its_own_barometric_profile(tmp_path, solution):
    gas = "species { He { moleFraction 0.5; } N2 { moleFraction 0.5; } }"
    case = FoamCase(tmp_path, gas, solution).box((6, 1, 1), {"xlo": wall(), "xhi": wall()}, 30)
    case.gravity((-1e8, 0, 0)).solve()
    for name, mass in (("He", 6.65e-27), ("N2", 46.517e-27)):
        steps = -np.diff(np.log(case.cells("rhoN_" + name)))
        assert steps == pytest.approx(mass * 1e8 * H / (6 * BOLTZMANN * T0), rel=1e-3)
    assert case.cells("T") == pytest.approx(T0, abs=0.01)
    assert np.abs(case.cells("U")).max() < 0.01


@pytest.mark.parametrize("scheme", ["SSPRK3", "backward"])
def test_a_gas_falls_freely(tmp_path, scheme):
    case = FoamCase(
        tmp_path, "gas air;", f"timeScheme {scheme}; tolerance 1e-8;", deltaT=1e-7, endTime=4e-6
    )
    case.box((1, 1, 1), {}).gravity((0, 0, -2e7)).run()
    assert case.cells("U")[0] == pytest.approx((0, 0, -80), abs=1e-5)
    assert case.cells("T") == pytest.approx(T0, abs=0.02)


def test_a_gas_that_settles_between_mirrors_keeps_its_energy(tmp_path):
    case = FoamCase(tmp_path, solution=SMALL).box((4, 1, 1), {"xlo": mirror(), "xhi": mirror()}, 30)
    case.gravity((-0.25 * V0**2 / H, 0, 0)).solve()

    # With the scale height H T / (0.5 T0), the mean height is that less H / (exp(H / it) - 1).
    ratio = case.cells("T").mean() / T0
    height = 2 * ratio - 1 / np.expm1(0.5 / ratio)
    assert 1.5 * (ratio - 1) == pytest.approx(0.5 * (0.5 - height), rel=0.01)
