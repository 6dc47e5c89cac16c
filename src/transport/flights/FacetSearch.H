// Which facets a ray meets, by Embree. A plane mesh is drawn out along z, and a wedge is turned
// about its axis into a prism of many sides.

#pragma once

#include "transport/flights/FlightMesh.H"

struct RTCSceneTy;

namespace dgfs
{

class FacetSearch
{
public:
    // A ray in a wedge starts in the side that is centred on the section.
    static constexpr int wedgeSides = 64;

    struct Hit
    {
        int facet, side; // the second is of a wedge's prism
        float distance;
        bool outwards;
    };

    FacetSearch(const FlightMesh& mesh, const std::vector<FlightMesh::Facet>& facets);
    FacetSearch(const FacetSearch&) = delete;
    FacetSearch& operator=(const FacetSearch&) = delete;
    ~FacetSearch();

    // The first facet that the ray crosses outwards. It starts a little way along `inwards`, so
    // that single precision cannot put it behind a baffle.
    std::optional<Hit> first(const Vector& from, const Vector& direction,
                             const Vector& inwards) const;

    // All within this length, the nearest first.
    void all(const Vector& from, const Vector& direction, double length,
             std::vector<Hit>& hits) const;

private:
    struct Query;

    void ask(const Vector& from, const Vector& direction, double length, Query& query) const;

    bool plane_;
    int sides_, trianglesEach_;
    Vector middle_, rounding_;
    double unit_;
    RTCSceneTy* scene_;
};

} // namespace dgfs
