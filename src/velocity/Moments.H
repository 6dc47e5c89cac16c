// Moments of one row of f. All are per unit molecular mass.
#pragma once

#include "velocity/VelocityGrid.H"

#include <optional>

namespace dgfs
{

// Integrals of 1, c and c^2 / 2: densities, or the fluxes of the same through a surface.
using Invariants = Eigen::Matrix<double, 5, 1>;

struct Moments
{
    GasState state;
    Tensor pressure = Tensor::Zero();
    Vector heatFlux = Vector::Zero();
    double entropy = 0; // Boltzmann's H: the integral of f ln(f / unit) where f is positive
};

Invariants invariants(const VelocityGrid& grid, const double* f);

// Through a surface that moves along its normal at this speed.
Invariants fluxes(const VelocityGrid& grid, const double* f, const Vector& normal,
                  double speed = 0);

// Of only the molecules that move along the normal.
Invariants oneWayFluxes(const VelocityGrid& grid, const double* f, const Vector& normal);

// Without molecules, the velocity and the temperature are zero.
GasState stateOf(const Invariants& densities);

// Without a unit for f, the entropy is left at zero.
Moments moments(const VelocityGrid& grid, const double* f, double unit = 0);

// The weighted mean of several, unless one has undershot so far that it has no temperature.
std::optional<Moments> meanOf(const std::vector<Moments>& several, const Eigen::VectorXd& weights);

// The weighted mean of the moments of several rows. Where one has undershot so far that it has no
// temperature, the moments of the mean row stand in.
Moments meanMoments(const VelocityGrid& grid, const double* rows, Eigen::VectorXd weights,
                    double unit);

// The share of the energy that the outermost points of the grid hold.
double edgeEnergy(const VelocityGrid& grid, const double* f);

} // namespace dgfs
