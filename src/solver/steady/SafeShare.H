#pragma once

#include "transport/Communicator.H"
#include "velocity/Moments.H"

#include <algorithm>

namespace dgfs
{

// The share of a step that may be taken, from the cells' means before and after all of it. Far from
// the solution the history misleads, so no cell's density or pressure may change by more than half.
inline double safeShare(const std::vector<Invariants>& before, const std::vector<Invariants>& after,
                        const Communicator& ranks)
{
    double densest = 0, largest = 0;
    for (const Invariants& cell : before) densest = std::max(densest, cell[0]);
    densest = ranks.maxOf(densest);

    for (std::size_t cell = 0; cell < before.size(); ++cell)
    {
        const GasState from = stateOf(before[cell]), to = stateOf(after[cell]);
        if (from.density < 1e-3 * densest || from.theta <= 0) continue;
        largest = std::max({largest, std::abs(to.density / from.density - 1),
                            std::abs(to.density * to.theta / (from.density * from.theta) - 1)});
    }
    constexpr double allowed = 0.5;
    return allowed / std::max(ranks.maxOf(largest), allowed);
}

} // namespace dgfs
