// An estimate of the collision frequency from the density, velocity and temperature alone: the
// kernel's rate at about the mean relative speed. It steers the steady iteration and bounds the
// time step, and no result depends on it.
#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

class CollisionFrequency
{
public:
    CollisionFrequency(const VelocityGrid& grid, const CollisionKernel& kernel, int angularDegree);

    void fillRow(const GasState& state, double* row) const;

    // Over all velocities.
    double largest(const GasState& state) const;

private:
    double rate(double squaredSpeed) const;

    const VelocityGrid& grid_;
    double step_;
    std::vector<double> rates_;
};

} // namespace dgfs
