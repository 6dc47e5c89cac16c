// The faces of rotational cyclics, on this rank and across ranks. What enters one is what leaves
// its partner, at turned velocities.
//
// The Maxwellian of both sides together is turned exactly, and the rest is interpolated. Its fluxes
// of Grad's moments are then set to the partner's, so the pair conserves, and leaves a gas at rest
// alone.
#pragma once

#include "element/ElementSpace.H"
#include "transport/FaceExchange.H"
#include "velocity/Interpolation.H"

#include <map>

namespace dgfs
{

class TurnedFaces
{
public:
    // All must outlive it.
    TurnedFaces(const ElementSpace& space, const std::vector<Patch>& patches,
                const VelocityGrid& grid, const Communicator& ranks);

    // Takes each face's own rows, one for each point of its rule, and passes them to its partner.
    // Every rank must call it.
    void take(const std::function<void(int face, double* rows)>& fill);

    // After that: replaces what enters at a point. Several threads may call it.
    void emit(int face, int q, double* trace) const;

private:
    const ElementSpace& space_;
    const VelocityGrid& grid_;
    const std::vector<Patch>& patches_;
    FaceExchange exchange_;
    std::vector<int> faces_;
    std::map<int, std::size_t> places_; // of each face's rows
    std::map<int, RowInterpolation>
        sources_; // for each patch: the partner's values, at every velocity
    AlignedVector<double> own_, partners_;
};

} // namespace dgfs
