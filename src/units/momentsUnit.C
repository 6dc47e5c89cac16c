// These sources are compiled as one unit, which reads the large headers only once.

#include "simd/PlainEigen.H"

#include "solver/moments/CellPartition.C"
#include "solver/moments/GradBasis.C"
#include "solver/moments/MomentCorrection.C"
#include "solver/moments/MomentSystem.C"
#include "solver/moments/SubdomainSolver.C"
