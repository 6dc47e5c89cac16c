// What is measured of the distribution function, per unit molecular mass.
#pragma once

#include "solver/DiscreteGas.H"

namespace dgfs
{

// Volume means of the moments. The entropy is of f over `unit`.
std::vector<Moments> cellMoments(const DiscreteGas& gas, double unit);

// From the cell's polynomials.
void distributionAt(const DiscreteGas& gas, int cell, const Vector& x, double* row);

struct FaceResult
{
    Invariants flux = Invariants::Zero(); // out of the owner, integrated over the face
    Vector angularFlux = Vector::Zero();  // of the moment of momentum about the origin
    double normalForce = 0;               // the parts of the flux of momentum
    Vector shearForce = Vector::Zero();
    double work = 0; // that the gas does on a moving wall
    Moments gas;     // the area mean, on a boundary face
};

enum class FaceDetail : std::uint8_t
{
    boundaryFluxes,
    all
};

// For each face of the mesh. Every rank must call it.
std::vector<FaceResult> faceResults(DiscreteGas& gas, FaceDetail detail, double unit);

// The openings whose given flow the gas does not meet, each with the cause. Every rank must call
// it.
std::vector<std::string> unmetFlowWarnings(DiscreteGas& gas);

// Signs, with their remedies, that the gas has outgrown its grid or its sphere rule.
std::vector<std::string> resolutionWarnings(const DiscreteGas& gas);

} // namespace dgfs
