// The way of a molecule that meets no other: straight legs from face to face, through mirrors and
// cyclic patches, until it stays on a face or is scattered there.

#pragma once

#include "transport/flights/FacetSearch.H"

namespace dgfs
{

// A number between 0 and 1 that looks random, and is the same for the same two.
double scrambled(std::uint64_t seed, std::uint64_t number);

// Where a line meets an outer face.
struct FlightEnd
{
    int face;
    Eigen::Vector2f shapes;    // of the face's second and third function
    Eigen::Vector3f direction; // along the line, into the gas
    float cosine;              // with the normal

    Vector functions() const { return {1, shapes[0], shapes[1]}; }
};

struct FlightLeg
{
    Vector direction;
    Eigen::Vector3f from; // from the centre of the cell at its end
    float length;
    FlightEnd end;
    int facet; // of that end
};

// The part of a leg in one cell.
struct FlightChord
{
    int cell;
    float end;    // along the leg
    int crossing; // 1 + the inner face there, negative towards its owner; 0 for none
};

class FlightPaths
{
public:
    // Every rank must call it.
    FlightPaths(const ElementSpace& space, const std::vector<Patch>& patches,
                const Communicator& ranks);

    // Its memory grows with the faces of the undivided mesh, and in a wedge with their sides too.
    static bool fits(double cells, bool wedge) { return cells <= (wedge ? 1e4 : 3e5); }

    struct Start
    {
        Vector position, direction, inwards; // the last is zero away from any face
        std::uint64_t seed;
    };

    // Adds the legs. Each outer face mirrors its share of all flights, and the seed decides which.
    // Returns false, and adds none, for the rare flight that slips through an edge or never ends.
    // Several threads may call this and the next.
    bool follow(const Start& start, const std::vector<double>& mirrored,
                std::vector<FlightLeg>& legs) const;

    // Adds the chords of a leg. The last one ends at its length.
    void cut(const FlightLeg& leg, std::vector<FlightChord>& chords) const;

    // So far along a leg: the place and the direction, in a wedge as its section has them.
    std::pair<Vector, Vector> at(const FlightLeg& leg, double distance) const;

    FlightEnd endAt(const FlightMesh::Facet& facet, const Vector& position,
                    const Vector& direction) const;

    const FlightMesh mesh;

private:
    Vector startOf(const FlightLeg& leg) const
    {
        return mesh.centres[mesh.outer[leg.end.face].cell] + leg.from.cast<double>();
    }

    FacetSearch outer_, inner_;
};

} // namespace dgfs
