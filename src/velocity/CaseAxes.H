// Which axis of the case each of the solver's is. The solved directions come first, and an empty
// one in which the flow is even comes last.
#pragma once

#include "velocity/GasState.H"

#include <array>

namespace dgfs
{

struct CaseAxes
{
    std::array<int, 3> order{0, 1, 2};

    // For anything with three components.
    template <class Triple>
    Triple toSolver(const Triple& given) const
    {
        Triple result = given;
        for (int d = 0; d < 3; ++d) result[d] = given[order[d]];
        return result;
    }

    template <class Triple>
    Triple toCase(const Triple& own) const
    {
        Triple result = own;
        for (int d = 0; d < 3; ++d) result[order[d]] = own[d];
        return result;
    }

    // -1 where the solver's axes are a mirror image, which turns a cross product round.
    double handedness() const { return order[1] == (order[0] + 1) % 3 ? 1 : -1; }
};

} // namespace dgfs
