// A problem at a resolution: the distribution function, and the operators that act on it.
#pragma once

#include "collision/CollisionFrequency.H"
#include "solver/CollisionTerm.H"
#include "transport/Transport.H"
#include "velocity/Moments.H"

#include <stdexcept>

namespace dgfs
{

// The solution has stopped being a gas. Every rank throws it at the same point.
struct Divergence : std::runtime_error
{
    using std::runtime_error::runtime_error;
};

class DiscreteGas
{
public:
    // The problem and the ranks must outlive it. f starts as the problem's initial state.
    DiscreteGas(const Problem& problem, Resolution resolution, const Communicator& ranks,
                double time, const BackendHints& hints = {});

    void fillInitialState();

    // Returns the largest relative change of any boundary condition.
    double setTime(double time);

    double time() const { return time_; }

    // The cell means of the invariants of f.
    std::vector<Invariants> cellInvariants() const;

    // The same for one cell. Leaves its mean of f in the row.
    Invariants invariantsOf(int cell, double* row) const;

    // Of the densest of these cells, over all ranks.
    double highestDensity(const std::vector<Invariants>& cells) const;

    // Throws a Divergence where f is no longer a gas.
    void checkHealth() const;

    const Problem& problem;
    const Resolution resolution;
    const Communicator& ranks;

    const VelocityGrid grid;
    const ElementSpace space;
    Transport transport;
    CollisionOperator collisions;
    CollisionTerm collisionTerm;
    const CollisionFrequency frequency;

    AlignedVector<double> f; // [node][velocity]

private:
    double time_;
};

// The bytes that one rank needs, before anything is built.
struct MemoryNeed
{
    MemoryNeed(const Problem& problem, const Resolution& resolution, int threads);

    double distribution; // one copy of f
    double total;
};

} // namespace dgfs
