// One rank's cells and faces, as plain data. Faces across an empty direction are left out, and the
// coordinates along such a direction are zero.
#pragma once

#include "velocity/GasState.H"

#include <cstdint>
#include <vector>
#include <algorithm>

namespace dgfs
{

// A direction in which no two points of a real mesh lie level. Ordering by it gives every rank, and
// both sides of a cyclic pair, the same answer however their points are numbered.
inline Vector genericDirection()
{
    return {0.7390851332, 0.5671432904, 0.3634816579};
}

inline double genericHeight(const Vector& x)
{
    return genericDirection().dot(x);
}

// A mesh of a round part is its section, with a thickness that grows from the axis. The last solved
// direction is the radial one, and z goes round. Its faces on the axis have next to no area.
struct Wedge
{
    int radial = -1;            // without a wedge
    double axis = 0, slope = 0; // the slope is negative for a mesh below the axis

    explicit operator bool() const { return radial >= 0; }

    int axial() const { return 1 - radial; }

    double thicknessAt(const Vector& x) const
    {
        return std::max(slope * (x[radial] - axis), 1e-40);
    }
};

struct Face
{
    std::vector<Vector> vertices; // in 3-D, anticlockwise as seen from outside the owner
    Vector area;                  // out of the owner
    int owner = -1;
    int neighbour = -1;                  // of an internal face
    int patch = -1;                      // of any other
    int partner = -1;                    // of a cyclic face: the face that it is joined to
    Vector upwards = genericDirection(); // turned with it, on one side of a rotational cyclic
};

struct Mesh
{
    int dimension = 0;
    Wedge wedge;
    std::vector<Face> faces;
    std::vector<Vector> cellCentres;
    std::vector<double> cellVolumes;
    std::vector<std::int64_t> cellNumbers; // in the undivided mesh

    // Parts of the undivided mesh that no face joins.
    std::vector<int> cellRegions;
    int regionCount = 1;

    int cellCount() const { return static_cast<int>(cellVolumes.size()); }
};

} // namespace dgfs
