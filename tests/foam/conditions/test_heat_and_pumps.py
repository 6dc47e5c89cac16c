"""Walls that find their own temperature, pumping surfaces, and total values at inlets."""

import numpy as np
import pytest

from dgfscompare.foam import BOLTZMANN
from foamcase import MASS, OPERATORS, T0, V0, FoamCase, H, opening, refused, wall
from roundparts import pipe

MIXTURE = "species { He { moleFraction 0.5; } N2 { moleFraction 0.5; } }"


def slab(path, gas, solution, low, high, p, cells=2, **controls):
    return FoamCase(path, gas, solution, **controls).box(
        (cells, 1, 1), {"xlo": low, "xhi": high}, p
    )


# Free molecules bring 2 k T + m U^2 / 2 each, and leave with 2 k times the wall's temperature.
@pytest.mark.parametrize("solution", OPERATORS)
@pytest.mark.parametrize(("name", "mass", "freedom"), [("argon", MASS, 0), ("N2", 46.517e-27, 2)])
def test_an_adiabatic_wall_among_free_molecules(tmp_path, name, mass, freedom, solution):
    case = slab(tmp_path, f"gas {name};", solution, wall(None), wall(T0, (0, 200, 0)), 1e-4).solve()
    rise = mass * 200**2 / ((4 + freedom) * BOLTZMANN)
    assert case.patch("wallTemperature", "xlo") - T0 == pytest.approx(rise, rel=0.002)
    assert abs(case.load("xlo", "heat")) < 1e-8 * case.load("xhi", "heat")


@pytest.mark.parametrize("solution", OPERATORS)
@pytest.mark.parametrize("p", [5, 600])
def test_a_given_heat_flux_finds_the_temperature_that_gave_it(tmp_path, p, solution):
    gas = MIXTURE + "walls { xlo { model Maxwell; accommodation 0.8; FLUX } }"
    fixed = slab(tmp_path / "a", gas.replace("FLUX", ""), solution, wall(300), wall(), p, 6).solve()
    gas = gas.replace("FLUX", f"heatFlux {fixed.patch('wallHeatFlux', 'xlo')[0]};")
    case = slab(tmp_path / "b", gas, solution, wall(None), wall(), p, 6).solve()
    assert case.patch("wallTemperature", "xlo") == pytest.approx(300, abs=0.1)
    assert case.iterations <= 40


@pytest.mark.parametrize("scheme", ["SSPRK3", "backward"])
def test_a_heated_vessel_gains_the_heat(tmp_path, scheme):
    gas = "gas air; walls { xlo { heatFlux 1000; } }"
    case = slab(
        tmp_path,
        gas,
        f"timeScheme {scheme};",
        wall(None),
        wall(None),
        20,
        deltaT=2e-7,
        endTime=1e-6,
    ).run()
    energy = case.cells("rhoN") * BOLTZMANN * 2.5 * case.cells("T")
    assert energy.mean() - 2.5 * 20 == pytest.approx(1000 * 1e-6 / H, rel=0.01)


def test_a_heated_wire_in_a_pipe(tmp_path):
    sides = {"in": wall(None), "out": wall()}
    case = (
        pipe(FoamCase(tmp_path, "gas argon; walls { in { heatFlux 100; } }"), sides, (1, 4), H / 4)
        .fields(sides, 100)
        .solve()
    )
    assert case.load("out", "heat") == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize("solution", OPERATORS)
def test_a_pump_takes_its_share_of_each_species(tmp_path, solution):
    gas = MIXTURE + "walls { xhi { sticking 0.6; He { sticking 0.1; } } }"
    case = slab(tmp_path, gas, solution, opening(1e-4, T0, (0, 0, 0)), wall(), 1e-4).solve()
    energy = 0
    for name, mass, sticking, each in (("He", 6.65e-27, 0.1, 2), ("N2", 46.517e-27, 0.6, 3)):
        kept = sticking * 0.5e-4 / np.sqrt(2 * np.pi * mass * BOLTZMANN * T0)
        assert case.load("xhi", "massFlow_" + name) == pytest.approx(mass * kept, rel=0.002)
        energy += each * BOLTZMANN * T0 * kept
    assert case.load("xhi", "energy") == pytest.approx(energy, rel=0.002)


@pytest.mark.parametrize("solution", OPERATORS)
@pytest.mark.parametrize(
    ("name", "mass", "gamma"), [("argon", MASS, 5 / 3), ("N2", 46.517e-27, 1.4)]
)
def test_total_values_give_the_isentropic_stream(tmp_path, name, mass, gamma, solution):
    inlet = opening(
        "type totalPressure; p0 uniform 100; value uniform 90;",
        f"type totalTemperature; gamma 1.4; T0 uniform {T0}; value uniform 250;",
    )
    case = slab(tmp_path, f"gas {name};", solution, inlet, opening(90), 90, 4).solve()
    T = T0 * 0.9 ** (1 - 1 / gamma)
    speed = V0 * np.sqrt(MASS / mass * gamma / (gamma - 1) * (1 - T / T0))
    assert case.cells("T") == pytest.approx(T, abs=0.05)
    assert case.cells("U")[:, 0] == pytest.approx(speed, rel=0.002)


@pytest.mark.parametrize(
    ("walls", "side", "words"),
    [
        ("heatFlux 10;", wall(), ["heatFlux", "zeroGradient"]),
        ("sticking 30;", wall(), ["percentage"]),
        ("sticking 0.3;", wall(None), ["sticking", "fixedValue"]),
        ("model diffuse;", wall("type fixedGradient; gradient uniform 5;"), ["heatFlux"]),
    ],
)
def test_what_cannot_be_met_is_refused(tmp_path, walls, side, words):
    refused(
        slab(tmp_path, f"gas argon; walls {{ xlo {{ {walls} }} }}", "", side, wall(), 5), *words
    )
