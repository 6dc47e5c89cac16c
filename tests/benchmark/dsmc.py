"""The lid-driven cavity and the tube with OpenFOAM's own dsmcFoam."""

import re

import numpy as np

from foamcase import BOLTZMANN, DIAMETER, MASS, P_KN1, T0, FoamCase, H, cavity_sides, mirror, wall
from timing import row

STEP, SETTLING = 1e-7, 500  # a thirtieth of a collision time, and 17 crossings of the cavity
SAMPLED = {
    "dsmcRhoN": "0 -3 0",
    "rhoN": "0 -3 0",
    "rhoM": "1 -3 0",
    "iDof": "0 -3 0",
    "linearKE": "1 -1 -2",
    "internalE": "1 -1 -2",
    "q": "1 0 -3",
    "momentum": "1 -2 -1",
    "fD": "1 -1 -2",
}
LIBRARY = 'libs ("libfieldFunctionObjects.so");'


def solve(case, density, temperature, molecules_each, constants, inflow="none;"):
    """The case's T and U become the conditions of its boundary. Sets `seconds` on it."""
    for name in ("T", "U"):
        (case.path / "0" / name).rename(case.path / "0" / f"boundary{name}")
    for name, units in SAMPLED.items():
        vector = name in ("momentum", "fD")
        zero = "uniform (0 0 0)" if vector else "uniform 0"
        case.write(
            f"0/{name}",
            f"dimensions [{units} 0 0 0 0]; internalField {zero}; boundaryField {{\n"
            '#includeEtc "caseDicts/setConstraintTypes"\n'
            f'wall {{ type calculated; value {zero}; }} "inlet|outlet" {{ $wall; }} }}',
            "volVectorField" if vector else "volScalarField",
        )
    case.write(
        "constant/dsmcProperties",
        f"""nEquivalentParticles {molecules_each};
        WallInteractionModel MaxwellianThermal; InflowBoundaryModel {inflow}
        BinaryCollisionModel VariableHardSphere; VariableHardSphereCoeffs {{ Tref {T0}; }}
        typeIdList (Ar);
        moleculeProperties {{ Ar {{ mass {MASS}; internalDegreesOfFreedom 0; {constants} }} }}""",
    )
    case.write(
        "system/dsmcInitialiseDict",
        f"numberDensities {{ Ar {density}; }} temperature {temperature}; velocity (0 0 0);",
    )
    case.run("dsmcInitialise").run("dsmcFoam")
    case.seconds = float(re.findall(r"ExecutionTime = (\S+)", case.log)[-1])
    return case


def cavity(path, steps, cube=False, particles=30):
    """A square of 24 x 24 cells, or half a cube of 16 x 16 x 8. Its load is the lid's shear."""
    averaged = "".join(
        f"{f} {{ mean on; prime2Mean off; base iteration; }}" for f in ("rhoM", "momentum", "fD")
    )
    case = FoamCase(
        path,
        deltaT=STEP,
        endTime=(SETTLING + steps) * STEP,
        writeInterval=SETTLING + steps,
        functions=f"""{{
        mean {{ type fieldAverage; {LIBRARY} timeStart {SETTLING * STEP}; writeControl writeTime;
            fields ({averaged}); }}
        load {{ type surfaceFieldValue; {LIBRARY} regionType patch; name yhi;
            operation areaAverage; fields (fD); writeFields no; }} }}""",
    )
    sides = cavity_sides() | ({"zlo": wall(), "zhi": mirror()} if cube else {})
    cells, size = ((16, 16, 8), (H, H, H / 2)) if cube else ((24, 24, 1), (H, H, H))
    case.box(cells, sides, size=size)
    density = P_KN1 / (BOLTZMANN * T0)
    each = density * np.prod(size) / np.prod(cells) / particles
    return solve(case, density, T0, each, f"diameter {DIAMETER}; omega 0.81;")


def tube(case, pressure, steps):
    """On a meshed copy of the tutorial. Its load is the mean momentum within the tube."""
    step, temperature = 5e-7, case.cells("T", "0")[0]  # a molecule then flies about one cell
    case.control(
        deltaT=step,
        endTime=(SETTLING + steps) * step,
        writeInterval=10 * steps,
        functions=f"""{{ load {{ type volFieldValue; {LIBRARY} regionType cellZone; name tube;
            operation volAverage; fields (momentum); writeFields no; }} }}""",
    )
    case.write(
        "system/topoSetDict",
        "actions ({ name tube; type cellZoneSet; action new; source boxToCell; "
        "box (0 0 0) (0.01 1 1); });",
    )

    # dsmcFoam feeds every opening alike. A stream that flies away from it makes a vacuum.
    sides = {name: wall(temperature) for name in ("inlet", "walls")}
    sides["outlet"] = wall(temperature, (1e4, 1e4, 1e4))
    case.run("topoSet").field("T", temperature, sides).field("U", (0, 0, 0), sides)
    density = pressure / (BOLTZMANN * temperature)
    inflow = f"FreeStream; FreeStreamCoeffs {{ numberDensities {{ Ar {density}; }} }}"

    # That is 60 particles in a cubed radius of the full tank.
    constants = "diameter 3.66e-10; omega 0.5;"
    return solve(case, density / 2, temperature, density * 1e-9 / 60, constants, inflow)


def velocity(case):
    return case.cells("momentumMean") / case.cells("rhoMMean")[:, None]


def load(case, batches=20):
    """Along x, after it has settled: its mean, and that mean's standard error as a share of it."""
    table = next(case.path.glob("postProcessing/load/*/*.dat")).read_text()
    values = np.array(re.findall(r"^[^#\n][^(\n]*\((\S+)", table, re.M), float)[SETTLING:]
    means = [batch.mean() for batch in np.array_split(values, batches)]
    return values.mean(), np.std(means, ddof=1) / np.sqrt(batches) / abs(values.mean())


def compare(what, seconds, error, theirs, steps):
    """With a run of dgfsFoam that took these seconds, for this relative error."""
    noise = load(theirs)[1]
    each = theirs.seconds / (steps + SETTLING)
    needed = each * (SETTLING + steps * (noise / error) ** 2)
    row(f"{what}, dgfsFoam: {seconds:.2g} s", f"{error:.2%} off")
    row(f"{what}, dsmcFoam: {theirs.seconds:.0f} s", f"{noise:.2%} noise")
    row(f"dsmcFoam for the same, by 1/sqrt(t): {needed:.0f} s", f"{needed / seconds:.0f} times")
