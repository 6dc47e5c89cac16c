// The tables of the cpu back end, in the slots of LineTransforms and for one vector width.
//
// An angle-dependent filter is split by the addition theorem, P_l(s . k) = sum of Y_lm(s) Y_lm(k),
// so that the directions of a radius share one forward transform for each real spherical harmonic.
#pragma once

#include "collision/CollisionWeights.H"
#include "collision/cpu/LineTransforms.H"
#include "simd/AlignedVector.H"

namespace dgfs
{

template <class T>
struct ShiftTables
{
    // Synthesis factors for the even and the odd part of a shift.
    using Shift = std::array<std::vector<T>, 2>;

    struct Harmonic
    {
        int degree;
        int oddAxes;              // bit d is set where it is odd in axis d
        AlignedVector<T> angular; // [block of ky][kx][kz]; empty for degree 0
    };

    struct Orbit
    {
        int laneAxis; // the axis that it does not move along, or else z
        bool movesAlongLanes;
        std::vector<T> weights; // the value of each harmonic

        // [radius][axis]. That of the second axis carries the root of the orbit's weight.
        std::vector<std::array<Shift, 3>> shifts;

        // The order in which the other two axes are shifted.
        int firstAxis() const { return laneAxis == 2 ? 1 : 2; }

        int secondAxis() const { return laneAxis == 0 ? 1 : 0; }
    };

    ShiftTables(const CollisionWeights& weights, int lanes);

    // A radial filter is kept as [block of ky][|kx|][|kz|]; this is where a line of it starts.
    std::size_t filterLine(int block, int slotX) const
    {
        const std::size_t waves = line.size() / 2 + 1;
        return (block * waves + line.wave(slotX)) * waves * lanes;
    }

    int lanes;
    LineTransforms<T> line;
    std::vector<T> unshifted;
    std::vector<Harmonic> harmonics;
    std::vector<Orbit> orbits;
    std::vector<std::vector<AlignedVector<T>>> gainFilters; // [radius][degree / 2]
    AlignedVector<T> lossFilter;

private:
    Shift shiftBy(double distance, double factor) const;
    AlignedVector<T> spread(const std::vector<double>& bySquaredWave) const;
    Harmonic harmonic(int degree, int order) const;
};

} // namespace dgfs
