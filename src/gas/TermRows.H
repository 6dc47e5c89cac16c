// The LocalTerms on rows of tensor-product grids, in the frame of each node's own gas. They are
// exact for a Maxwellian, and in the momentum and the energy that they add.
#pragma once

#include "collision/compact/CompactRow.H"
#include "gas/Gas.H"
#include "gas/LocalTerm.H"

namespace dgfs
{

class TermRows
{
public:
    // The grid of each component must outlive it.
    TermRows(const Gas& gas, std::vector<const VelocityGrid*> grids, LocalTerms terms,
             CompactSettings settings);

    // To q, at `count` nodes. The arrays hold one component after another.
    void add(const double* f, double* q, std::size_t count) const;

private:
    std::vector<const VelocityGrid*> grids_;
    LocalTerms terms_;
    CompactOperator plain_; // whose nu is the same for all velocities
};

} // namespace dgfs
