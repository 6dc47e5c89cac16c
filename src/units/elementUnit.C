// These sources are compiled as one unit, which reads the large headers only once.

#include "simd/PlainEigen.H"

#include "element/CellIntegrals.C"
#include "element/ElementSpace.C"
#include "element/FaceRule.C"
#include "element/LinearTetrahedron.C"
#include "element/PolyhedralElement.C"
#include "element/QuadraticPieces.C"
#include "element/TensorElement.C"
#include "simd/AlignedVector.C"
#include "simd/Decompositions.C"
#include "simd/InstructionSets.C"
