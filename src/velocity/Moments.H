// Moments of one row of f. All are per unit molecular mass.
#pragma once

#include "velocity/VelocityGrid.H"

namespace dgfs
{

// Integrals of 1, c and c^2 / 2: densities, or the fluxes of the same through a surface.
using Invariants = Eigen::Matrix<double, 5, 1>;

struct Moments
{
    GasState state;
    Tensor pressure = Tensor::Zero();
    Vector heatFlux = Vector::Zero();
    double entropy = 0; // the integral of -f ln f over the points where f is positive
};

Invariants invariants(const VelocityGrid& grid, const double* f);
Invariants fluxes(const VelocityGrid& grid, const double* f, const Vector& normal);

// Without molecules, the velocity and the temperature are zero.
GasState stateOf(const Invariants& densities);

Moments moments(const VelocityGrid& grid, const double* f);

// The share of the energy that the outermost points of the grid hold.
double edgeEnergy(const VelocityGrid& grid, const double* f);

} // namespace dgfs
