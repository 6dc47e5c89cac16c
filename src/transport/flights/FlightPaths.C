#include "transport/flights/FlightPaths.H"

#include <utility>

namespace dgfs
{
namespace
{

// About a wedge's axis, by the angle of this cosine and sine, and so back to its section.
Vector turnedBack(Vector x, int radial, double cosine, double sine)
{
    const double across = x[radial];
    x[radial] = cosine * across + sine * x.z();
    x.z() = cosine * x.z() - sine * across;
    return x;
}

} // namespace

// The constants are those of SplitMix64 (Steele, Lea and Flood 2014).
double scrambled(std::uint64_t seed, std::uint64_t number)
{
    for (const std::uint64_t added : {std::uint64_t(1), number + 1})
    {
        seed += 0x9e3779b97f4a7c15 * added;
        seed = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9;
        seed = (seed ^ seed >> 27) * 0x94d049bb133111eb;
        seed ^= seed >> 31;
    }
    return double(seed >> 11) * 0x1p-53;
}

FlightPaths::FlightPaths(const ElementSpace& space, const std::vector<Patch>& patches,
                         const Communicator& ranks)
    : mesh(space, patches, ranks), outer_(mesh, mesh.outerFacets), inner_(mesh, mesh.innerFacets)
{
}

FlightEnd FlightPaths::endAt(const FlightMesh::Facet& facet, const Vector& position,
                             const Vector& direction) const
{
    return {facet.face, mesh.outer[facet.face].shapes.at(position).tail<2>().cast<float>(),
            direction.cast<float>(), float(-direction.dot(facet.normal))};
}

bool FlightPaths::follow(const Start& start, const std::vector<double>& mirrored,
                         std::vector<FlightLeg>& legs) const
{
    constexpr int mostLegs = 20000;
    const std::size_t before = legs.size();
    auto [position, direction, inwards, seed] = start;
    for (int count = 0; count < mostLegs; ++count)
    {
        const std::optional<FacetSearch::Hit> hit = outer_.first(position, direction, inwards);
        if (!hit) break;
        const FlightMesh::Facet& facet = mesh.outerFacets[hit->facet];
        const FlightMesh::Outer& face = mesh.outer[facet.face];
        FlightLeg leg{
            direction, (position - mesh.centres[face.cell]).cast<float>(), 0, {}, hit->facet};
        if (const Wedge& wedge = mesh.wedge; wedge && hit->side > 0)
        {
            const double angle = 2 * M_PI * hit->side / FacetSearch::wedgeSides,
                         cosine = std::cos(angle), sine = std::sin(angle);
            const Vector axis = wedge.axis * Vector::Unit(wedge.radial);
            position = axis + turnedBack(position - axis, wedge.radial, cosine, sine);
            direction = turnedBack(direction, wedge.radial, cosine, sine);
        }

        // The search has found the facet, and double precision finds the place.
        const double cosine = direction.dot(facet.normal);
        if (cosine < 1e-12) break;
        const double length =
            std::max((facet.corners[0] - position).dot(facet.normal) / cosine, 0.0);
        position += length * direction;
        if (mesh.dimension == 2 && !mesh.wedge) position.z() = 0;
        leg.length = float(length);
        leg.end = endAt(facet, position, -direction);
        legs.push_back(leg);

        inwards = -facet.normal;
        if (face.partner >= 0)
        {
            const FlightMesh::Outer& partner = mesh.outer[face.partner];
            position = partner.shapes.centre + partner.turn * (position - face.shapes.centre);
            direction = partner.turn * direction;
            inwards = partner.turn * facet.normal;
            continue;
        }
        if (mirrored[facet.face] <= scrambled(seed, count)) return true;
        direction -= 2 * cosine * facet.normal;
    }
    legs.resize(before);
    return false;
}

void FlightPaths::cut(const FlightLeg& leg, std::vector<FlightChord>& chords) const
{
    thread_local std::vector<FacetSearch::Hit> hits;
    const Vector from = startOf(leg);
    inner_.all(from, leg.direction, leg.length, hits);

    // In a wedge, the direction turns as the leg passes the axis. No chord turns much.
    constexpr double largestTurn = 0.3;
    double nearest = 0, reach = 1e300;
    if (const Wedge& wedge = mesh.wedge)
    {
        const Eigen::Vector2d place(from[wedge.radial] - wedge.axis, from.z()),
            way(leg.direction[wedge.radial], leg.direction.z());
        nearest = -place.dot(way) / (way.squaredNorm() + 1e-300);
        reach = (place + nearest * way).norm() / (way.norm() + 1e-300) + 1e-300;
    }
    double begin = 0;
    const auto add = [&](const FlightChord& chord)
    {
        // These are the tangents of the angle at its ends.
        const double a = (std::exchange(begin, chord.end) - nearest) / reach,
                     b = (chord.end - nearest) / reach;
        if (mesh.wedge && b - a > largestTurn * (1 + a * b))
        {
            const double first = std::atan(a), turn = std::atan(b) - first;
            const int parts = int(turn / largestTurn) + 1;
            for (int part = 1; part < parts; ++part)
                chords.push_back({chord.cell,
                                  float(nearest + reach * std::tan(first + turn * part / parts)),
                                  0});
        }
        chords.push_back(chord);
    };

    int crossed = 0;
    for (const FacetSearch::Hit& hit : hits)
    {
        // A leg that meets an edge may be found on both of its facets.
        const int face = mesh.innerFacets[hit.facet].face,
                  crossing = hit.outwards ? face + 1 : -face - 1;
        if (crossing == crossed || hit.distance >= leg.length) continue;
        add({hit.outwards ? mesh.inner[face].owner : mesh.inner[face].neighbour, hit.distance,
             crossed = crossing});
    }
    add({mesh.outer[leg.end.face].cell, leg.length, 0});
}

std::pair<Vector, Vector> FlightPaths::at(const FlightLeg& leg, double distance) const
{
    Vector position = startOf(leg) + distance * leg.direction;
    if (mesh.dimension == 3) return {position, leg.direction};
    const double aside = std::exchange(position.z(), 0);
    const Wedge& wedge = mesh.wedge;
    if (!wedge) return {position, leg.direction};

    const double across = position[wedge.radial] - wedge.axis,
                 radius = std::copysign(std::sqrt(across * across + aside * aside) + 1e-300,
                                        wedge.slope);
    position[wedge.radial] = wedge.axis + radius;
    return {position, turnedBack(leg.direction, wedge.radial, across / radius, aside / radius)};
}

} // namespace dgfs
