// These sources are compiled as one unit, which reads the large headers only once.

#include "simd/PlainEigen.H"

#include "solver/moments/CellRelaxation.C"
#include "solver/moments/CoarseSpace.C"
#include "solver/moments/DuctWidths.C"
#include "solver/moments/GradBasis.C"
#include "solver/moments/GradCollisions.C"
#include "solver/moments/MomentAssembler.C"
#include "solver/moments/GradFluxes.C"
#include "solver/moments/MomentCorrection.C"
#include "solver/moments/MomentModel.C"
#include "solver/moments/MomentSystem.C"
#include "solver/moments/PetscSolvers.C"
