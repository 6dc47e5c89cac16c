"""Open patches."""

import math

import numpy as np
import pytest

from foamcase import BOLTZMANN, MASS, P_KN1, T0, V0, FoamCase, H, mirror, opening, wall

RAREFIED = 1e-6
COARSE = "accuracy coarse; tolerance 1e-7;"


def channel(path, inlet, outlet, p=P_KN1, **controls):
    sides = {"xlo": inlet, "xhi": outlet, "ylo": wall(), "yhi": mirror()}
    return FoamCase(path, solution=COARSE, **controls).box(
        (6, 2, 1), sides, p, size=(4 * H, H / 2, H)
    )


def assert_balanced(case):
    flows = [case.loads(patch)["massFlow"][-1] for patch in ("xlo", "xhi")]
    assert flows[1] > 0
    assert -flows[0] == pytest.approx(flows[1], rel=1e-7, abs=0)
    assert abs(case.loads("ylo")["massFlow"][-1]) < 1e-14 * case.cells("rho").max() * V0 * 4 * H**2
    assert case.patch("phi", "xhi").sum() == pytest.approx(flows[1], rel=1e-8, abs=0)


@pytest.mark.parametrize("start", [RAREFIED, 0])
def test_effusion_into_a_vacuum(tmp_path, start):
    sides = {"xlo": opening(RAREFIED, T0, (0, 0, 0)), "xhi": opening(p=0)}
    case = FoamCase(tmp_path).box((3, 1, 1), sides, start).solve()
    flux = RAREFIED / (math.sqrt(math.pi) * V0)
    assert case.load("xhi", "massFlow") == pytest.approx(flux, rel=0.003)
    assert case.load("xhi", "energy") == pytest.approx(2 * flux * BOLTZMANN * T0 / MASS, rel=0.003)


@pytest.mark.parametrize("speed", [100, 700])
def test_a_uniform_stream_passes_unchanged(tmp_path, speed):
    stream = (speed, 0, 0)
    sides = {"xlo": opening(P_KN1, T0, stream), "xhi": opening(p=P_KN1)}
    case = FoamCase(tmp_path, solution="tolerance 1e-8;")
    case.box((4, 1, 1), sides, 0.8 * P_KN1, 290, (0.9 * speed, 0, 0)).solve()
    assert case.cells("p") == pytest.approx(P_KN1, rel=1e-7)
    assert case.cells("U")[:, 0] == pytest.approx(speed, rel=1e-7)


@pytest.mark.parametrize(("high", "low"), [(7, 6), (60, 0.6), (20, 0)])
def test_pressure_drives_a_flow_that_balances(tmp_path, high, low):
    assert_balanced(channel(tmp_path, opening(high, T0), opening(low), (high + low) / 2).solve())


def test_a_mass_flow_rate_is_met(tmp_path):
    rate = "type flowRateInletVelocity; massFlowRate 2e-10; value uniform (0 0 0);"
    case = channel(tmp_path, opening(None, T0, rate), opening(P_KN1, T0)).solve()
    assert_balanced(case)
    assert case.loads("xlo")["massFlow"][-1] == pytest.approx(-2e-10, rel=1e-9, abs=0)


def test_a_pressure_follows_a_table_in_time(tmp_path):
    table = f"type uniformFixedValue; uniformValue table ((0 0) (1e-4 {RAREFIED}));"
    sides = {"xlo": opening(table, T0, (0, 0, 0)), "xhi": opening(p=0)}
    solution = "timeScheme SSPRK3; degree 0; accuracy coarse;"
    case = FoamCase(tmp_path, solution=solution, deltaT=2e-5, endTime=1e-4).box((1, 1, 1), sides, 0)
    history = case.run().loads("xlo")
    wanted = history["time"] / 1e-4 * RAREFIED / (math.sqrt(math.pi) * V0)
    assert -history["massFlow"] / history["area"] == pytest.approx(wanted, rel=0.003)


def test_a_steady_run_waits_for_its_ramp(tmp_path):
    ramp = "type uniformFixedValue; uniformValue table ((0 (0 0 0)) (30 (0 5 0)));"
    case = FoamCase(tmp_path).box((2, 1, 1), {"xlo": wall(), "xhi": wall(U=ramp)}).solve()
    assert case.iterations > 30
    assert np.mean(case.cells("U")[:, 1]) == pytest.approx(2.5, rel=1e-3)


@pytest.mark.parametrize(("knudsen", "start"), [(0.02, 0.01), (0.02, 0), (10, 0)])
def test_one_long_step_fills_a_vessel_as_many_short_ones(tmp_path, knudsen, start):
    pressure, end = P_KN1 / knudsen, 4e-6
    sides = {"xlo": opening(pressure, T0, (0, 0, 0)), "xhi": wall()}
    solution = "timeScheme SSPRK3; accuracy coarse;"
    one, many = (
        FoamCase(tmp_path / str(count), solution=solution, deltaT=end / count, endTime=end)
        .box((6, 1, 1), sides, start * pressure)
        .run()
        .cells("rhoN")
        for count in (1, 100)
    )
    assert one == pytest.approx(many, rel=0.01)
    assert 0.3 < one.mean() * BOLTZMANN * T0 / pressure < 1


@pytest.mark.parametrize("knudsen", [5, 1e4])
def test_the_moment_correction_suits_a_rare_gas_in_a_long_channel(tmp_path, knudsen):
    p = P_KN1 / knudsen
    ends = [opening(share * p, T0, (0, 0, 0)) for share in (1.05, 0.95)]
    sides = {"xlo": ends[0], "xhi": ends[1], "ylo": wall(), "yhi": mirror()}
    case = FoamCase(tmp_path, solution="flights off;")
    case.box((10, 2, 1), sides, p, size=(20 * H, H / 2, H)).solve()
    assert "acceleration    true" in case.log
    assert case.iterations <= 30
