// The term -g . df/dc of a uniform acceleration g. It is taken in the Hermite moments of f in a
// frame near the gas's own. So it is exact for a Maxwellian, and for the momentum and the work that
// it adds.
#pragma once

#include "collision/compact/CompactRow.H"
#include "gas/Gas.H"

namespace dgfs
{

// out = the moments of that term, from those of f. Both have a packet for each polynomial.
void forceMoments(const HermiteBasis& basis, const Vector& acceleration,
                  const std::array<GasState, packetSize>& frames, const double* moments,
                  double* out);

class BodyForce
{
public:
    // The grid of each component must outlive it.
    BodyForce(const Gas& gas, std::vector<const VelocityGrid*> grids, Vector acceleration,
              CompactSettings settings);

    // To q, at `count` nodes. The arrays hold one component after another.
    void add(const double* f, double* q, std::size_t count) const;

private:
    std::vector<const VelocityGrid*> grids_;
    Vector acceleration_;
    CompactOperator plain_; // whose nu is the same for all velocities
};

} // namespace dgfs
