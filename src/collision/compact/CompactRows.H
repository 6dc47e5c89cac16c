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
    // The grid must outlive it.
    CompactRows(const VelocityGrid& grid, const CollisionKernel& kernel,
                const CompactSettings& settings)
        : grid_(grid), operator_(kernel, settings, grid.evenInZ())
    {
    }

    // q = Q(f, f) on `count` rows, on all threads.
    void evaluate(const double* f, double* q, std::size_t count) const;

private:
    const VelocityGrid& grid_;
    CompactOperator operator_;
};

} // namespace dgfs
