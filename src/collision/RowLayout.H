// A velocity grid and its map to the modes, as plain arrays that a back end can copy to a device.

#pragma once

#include "velocity/GaussRule.H"

#include <array>
#include <vector>

namespace dgfs
{

class ModeGridMap;

struct RowLayout
{
    const ModeGridMap* map = nullptr; // from which it was made

    std::array<LineRule, 3> axes;
    bool evenInZ = false;

    // Where a row keeps each point of the tensor order, and the reverse. A row may be longer.
    std::vector<int> rowIndices, tensorIndices;

    // For each axis, row-major: modes x points, and points x modes.
    std::array<std::vector<double>, 3> toModes, toGrid;

    // The bounds of the states that have a usable Maxwellian.
    std::array<double, 3> fastest{};
    double leastTheta = 0, largestTheta = 0;
};

} // namespace dgfs
