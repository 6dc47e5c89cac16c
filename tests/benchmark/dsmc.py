"""The lid-driven cavity with OpenFOAM's own dsmcFoam."""

import re

import numpy as np

from foamcase import BOLTZMANN, DIAMETER, MASS, P_KN1, T0, FoamCase, H, cavity_sides, mirror, wall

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


def run(path, steps, cube=False, particles=30):
    """A square of 24 x 24 cells, or half a cube of 16 x 16 x 8. Sets `seconds` on the case."""
    averaged = "".join(
        f"{f} {{ mean on; prime2Mean off; base iteration; }}" for f in ("rhoM", "momentum", "fD")
    )
    case = FoamCase(
        path,
        deltaT=STEP,
        endTime=(SETTLING + steps) * STEP,
        writeInterval=SETTLING + steps,
        functions='{ mean { type fieldAverage; libs ("libfieldFunctionObjects.so"); '
        f"timeStart {SETTLING * STEP}; writeControl writeTime; fields ({averaged}); }} }}",
    )
    sides = cavity_sides() | ({"zlo": wall(), "zhi": mirror()} if cube else {})
    cells, size = ((16, 16, 8), (H, H, H / 2)) if cube else ((24, 24, 1), (H, H, H))
    case.box(cells, sides, size=size)
    for name in ("T", "U"):
        (case.path / "0" / name).rename(case.path / "0" / f"boundary{name}")
    for name, units in SAMPLED.items():
        vector = name in ("momentum", "fD")
        zero = "uniform (0 0 0)" if vector else "uniform 0"
        case.write(
            f"0/{name}",
            f"dimensions [{units} 0 0 0 0]; internalField {zero}; boundaryField {{\n"
            '#includeEtc "caseDicts/setConstraintTypes"\n'
            f"wall {{ type calculated; value {zero}; }} }}",
            "volVectorField" if vector else "volScalarField",
        )

    density = P_KN1 / (BOLTZMANN * T0)
    case.write(
        "constant/dsmcProperties",
        f"""nEquivalentParticles {density * np.prod(size) / np.prod(cells) / particles};
        WallInteractionModel MaxwellianThermal; InflowBoundaryModel none;
        BinaryCollisionModel VariableHardSphere; VariableHardSphereCoeffs {{ Tref {T0}; }}
        typeIdList (Ar); moleculeProperties {{ Ar {{ mass {MASS}; diameter {DIAMETER};
        internalDegreesOfFreedom 0; omega 0.81; }} }}""",
    )
    case.write(
        "system/dsmcInitialiseDict",
        f"numberDensities {{ Ar {density}; }} temperature {T0}; velocity (0 0 0);",
    )
    case.run("dsmcInitialise").run("dsmcFoam")
    case.seconds = float(re.findall(r"ExecutionTime = (\S+)", case.log)[-1])
    return case


def velocity(case):
    return case.cells("momentumMean") / case.cells("rhoMMean")[:, None]
