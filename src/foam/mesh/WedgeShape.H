// The axis of a mesh that has wedge patches, in the coordinates of the case. A mesh that is no
// wedge about a coordinate axis is refused.
#pragma once

#include <optional>
#include "polyMesh.H"

namespace dgfs
{

struct WedgeShape
{
    int axial, radial, round; // directions
    double axis, slope;       // as of a Wedge in two dimensions
    bool axialEmpty;
    double tolerance; // within which a point lies on the axis

    bool onAxis(const Foam::point& x) const { return std::abs(x[radial] - axis) <= tolerance; }
};

// Every rank must call it.
std::optional<WedgeShape> findWedge(const Foam::polyMesh& mesh);

} // namespace dgfs
