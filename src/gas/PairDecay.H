// How collisions with a partner species relax Grad's moments of a species near equilibrium, without
// the coupling between moments of different kinds. With each moment in units of its species' own
// frame, a partner of density 1 makes
//
//     d(moment per molecule) / dt = -own (that moment) + other (the partner's).
#pragma once

#include <cmath>
#include <cstdint>

namespace dgfs
{

enum class MomentKind : std::uint8_t
{
    density,
    momentum,
    energy,
    stress,
    heat
};

struct PairDecay
{
    double share;         // the species' mass over the pair's
    double first, second; // the kernel's mean rates of these degrees

    double own(MomentKind kind) const
    {
        const double a = share, b = 1 - share;
        const double rates[] = {0, b * first, 2 * a * b * first, b * (2 * a * first + b * second),
                                b * ((3 * a * a + b * b) * first + 4 * a * b * second / 3)};
        return rates[static_cast<int>(kind)];
    }

    double other(MomentKind kind) const
    {
        const double both = share * (1 - share), root = std::sqrt(both);
        const double rates[] = {0, root * first, 2 * both * first, both * (2 * first - second),
                                4 * both * root * (first - second / 3)};
        return rates[static_cast<int>(kind)];
    }
};

} // namespace dgfs
