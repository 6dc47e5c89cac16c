// The compact operator on rows of a tensor-product grid, each in the frame of its own Maxwellian.
// What the grid's quadrature loses of mass, momentum and energy is returned as the spectral
// operator returns it.

#pragma once

#include "collision/compact/CompactOperator.H"

namespace dgfs
{

class CompactRows
{
public:
    // The grid must outlive it. Theta is typical of the gas.
    CompactRows(const VelocityGrid& grid, const CollisionKernel& kernel, int degree, double theta)
        : grid_(grid), operator_(kernel, degree, grid.evenInZ(), theta)
    {
    }

    // q = Q(f, f) on `count` rows, on all threads.
    void evaluate(const double* f, double* q, std::size_t count) const;

private:
    const VelocityGrid& grid_;
    CompactOperator operator_;
};

} // namespace dgfs
