// One rank's cells and faces, as plain data. Faces across an empty direction are left out, and the
// coordinates along such a direction are zero.
#pragma once

#include "velocity/GasState.H"

#include <cstdint>
#include <vector>

namespace dgfs
{

struct Face
{
    std::vector<Vector> vertices; // in 3-D, anticlockwise as seen from outside the owner
    Vector area;                  // out of the owner
    int owner = -1;
    int neighbour = -1; // of an internal face
    int patch = -1;     // of any other
    int partner = -1;   // of a cyclic face: the face that it is joined to
};

struct Mesh
{
    int dimension = 0;
    std::vector<Face> faces;
    std::vector<Vector> cellCentres;
    std::vector<double> cellVolumes;
    std::vector<std::int64_t> cellNumbers; // in the undivided mesh

    // Parts of the undivided mesh that no face joins.
    std::vector<int> cellRegions;
    int regionCount = 1;

    int cellCount() const { return static_cast<int>(cellVolumes.size()); }
};

// A direction in which no two points of a real mesh lie level. Ordering by it gives every rank, and
// both sides of a cyclic pair, the same answer however their points are numbered.
inline double genericHeight(const Vector& x)
{
    return 0.7390851332 * x.x() + 0.5671432904 * x.y() + 0.3634816579 * x.z();
}

} // namespace dgfs
