#include "transport/flights/FlightMesh.H"

#include "transport/FaceExchange.H"

#include <Eigen/Geometry>
#include <cstring>
#include <numeric>

namespace dgfs
{
namespace
{

// The items of all ranks, which must be plain data. It also gives the place of this rank's first.
template <class Item>
std::vector<Item> gathered(const std::vector<Item>& own, const Communicator& ranks, int& first)
{
    std::vector<double> counts(ranks.size());
    counts[ranks.rank()] = double(own.size());
    ranks.sum(counts.data(), ranks.size());
    first = int(std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0.0));
    if (ranks.size() == 1) return own;

    // The ranks can only add numbers, so the bytes travel as whole ones.
    constexpr std::size_t each = sizeof(Item) / sizeof(std::uint32_t);
    std::vector<Item> all(std::size_t(std::accumulate(counts.begin(), counts.end(), 0.0)));
    std::vector<std::uint32_t> words(all.size() * each);
    std::memcpy(words.data() + first * each, static_cast<const void*>(own.data()),
                own.size() * sizeof(Item));
    std::vector<double> numbers(words.begin(), words.end());
    ranks.sum(numbers.data(), int(numbers.size()));
    std::copy(numbers.begin(), numbers.end(), words.begin());
    std::memcpy(static_cast<void*>(all.data()), words.data(), all.size() * sizeof(Item));
    return all;
}

void addFacets(const ElementSpace& space, int face, int number,
               std::vector<FlightMesh::Facet>& facets)
{
    const FaceRule& rule = space.faceRule(face);
    const std::vector<Vector>& corners = rule.corners;
    const Vector outwards = space.mesh().faces[face].area;
    const auto addWith = [&](const std::array<Vector, 3>& own, const Vector& normal, double area) {
        facets.push_back(
            {own, normal, normal.cross(genericDirection()).normalized(), area, number});
    };
    if (space.mesh().dimension == 2)
        return addWith({corners[0], corners[1], corners[1]}, rule.normals[0], rule.area());

    const auto add = [&](const Vector& a, const Vector& b, const Vector& c)
    {
        const Vector area = (b - a).cross(c - a) / 2;
        if (area.norm() < 1e-12 * outwards.norm()) return;
        addWith({a, b, c}, std::copysign(1.0, area.dot(outwards)) * area.normalized(), area.norm());
    };
    const std::size_t count = corners.size();
    if (count == 3 || (rule.bilinear && rule.normals.front() == rule.normals.back()))
    {
        for (std::size_t i = 2; i < count; ++i) add(corners[0], corners[i - 1], corners[i]);
        return;
    }
    Vector centre = Vector::Zero();
    for (int q = 0; q < rule.size(); ++q) centre += rule.areas[q] * rule.points[q];
    centre /= rule.area();
    for (std::size_t i = 0; i < count; ++i) add(centre, corners[i], corners[(i + 1) % count]);
}

bool liesOnAxis(const FaceRule& rule, const Wedge& wedge)
{
    return wedge && rule.corners[0][wedge.radial] == wedge.axis
           && rule.corners[1][wedge.radial] == wedge.axis;
}

} // namespace

FlightMesh::Shapes::Shapes(const FaceRule& rule, int dimension)
    : centre(Vector::Zero()), axes(Eigen::Matrix<double, 2, 3>::Zero()), mixing(Tensor::Identity())
{
    const double area = rule.area();
    for (int q = 0; q < rule.size(); ++q) centre += rule.areas[q] / area * rule.points[q];
    const Vector along = rule.corners[1] - rule.corners[0];
    axes.row(0) = along / along.squaredNorm();
    if (dimension == 3) axes.row(1) = rule.normals[0].cross(along) / area;

    // By Gram and Schmidt.
    Tensor products = Tensor::Zero();
    for (int q = 0; q < rule.size(); ++q)
        products += rule.areas[q] / area * at(rule.points[q]) * at(rule.points[q]).transpose();
    for (int i = 1; i < 3; ++i)
    {
        for (int j = 0; j < i; ++j)
            mixing.row(i) -= mixing.row(i).dot(mixing.row(j) * products) * mixing.row(j);
        const double square = mixing.row(i).dot(mixing.row(i) * products);
        mixing.row(i) *= square > 1e-12 ? 1 / std::sqrt(square) : 0;
    }
}

Vector FlightMesh::Shapes::at(const Vector& x) const
{
    const Eigen::Vector2d own = axes * (x - centre);
    return mixing * Vector(1, own[0], axes.row(1).isZero(0) ? own[0] * own[0] : own[1]);
}

FlightMesh::FlightMesh(const ElementSpace& space, const std::vector<Patch>& patches,
                       const Communicator& ranks)
    : dimension(space.mesh().dimension), wedge(space.mesh().wedge),
      centres(gathered(space.mesh().cellCentres, ranks, firstCell)),
      outerPlaces(space.mesh().faces.size(), -1), innerPlaces(outerPlaces)
{
    const Mesh& mesh = space.mesh();
    for (int f = 0; f < int(mesh.faces.size()); ++f)
    {
        const Face& face = mesh.faces[f];
        if (face.patch < 0 || patches[face.patch].cut())
        {
            addFacets(space, f, innerPlaces[f] = int(inner.size()), innerFacets);
            inner.push_back(
                {firstCell + face.owner, firstCell + face.neighbour, face.patch < 0 ? 1 : 0.5F});
        }
        else if (!liesOnAxis(space.faceRule(f), wedge))
        {
            addFacets(space, f, outerPlaces[f] = int(outer.size()), outerFacets);
            outer.push_back({firstCell + face.owner, 0, 0, 0, Shapes(space.faceRule(f), dimension),
                             -1, patches[face.patch].rotation.value_or(Tensor::Identity())});
        }
    }

    int firstOuter = 0, firstInner = 0, first = 0;
    gathered(std::vector<int>(outer.size()), ranks, firstOuter);
    for (std::size_t f = 0; f < mesh.faces.size(); ++f)
        if (mesh.faces[f].partner >= 0)
            outer[outerPlaces[f]].partner = firstOuter + outerPlaces[mesh.faces[f].partner];
    double message = 0;
    FaceExchange(mesh, patches, ranks)
        .swap([](int /*face*/) { return 1; },
              [&](int f)
              {
                  return &(message = innerPlaces[f] >= 0 ? firstCell + mesh.faces[f].owner
                                                         : firstOuter + outerPlaces[f]);
              },
              [&](int f, const double* other)
              {
                  (innerPlaces[f] >= 0 ? inner[innerPlaces[f]].neighbour
                                       : outer[outerPlaces[f]].partner) = int(*other);
              });

    inner = gathered(inner, ranks, firstInner);
    for (Facet& facet : innerFacets) facet.face += firstInner;
    for (Facet& facet : outerFacets) facet.face += firstOuter;
    for (int& place : innerPlaces) place += place < 0 ? 0 : firstInner;
    innerFacets = gathered(innerFacets, ranks, first);
    outerFacets = gathered(outerFacets, ranks, first);
    const std::vector<Outer> unsorted = gathered(outer, ranks, first);

    // The two sides of a baffle differ only in their cells.
    const auto keyOf = [&](int face)
    {
        const Outer& own = unsorted[face];
        return std::pair(own.partner >= 0, genericHeight(own.shapes.centre)
                                               + 1e-3 * genericHeight(centres[own.cell]));
    };
    std::vector<int> order(unsorted.size()), places(order.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) { return keyOf(a) < keyOf(b); });
    for (int place = 0; place < int(order.size()); ++place) places[order[place]] = place;
    outer.clear();
    for (const int face : order) outer.push_back(unsorted[face]);
    for (Outer& face : outer) face.partner = face.partner < 0 ? -1 : places[face.partner];
    for (int& place : outerPlaces) place = place < 0 ? -1 : places[firstOuter + place];
    for (Facet& facet : outerFacets) facet.face = places[facet.face];
    std::stable_sort(outerFacets.begin(), outerFacets.end(),
                     [](const Facet& a, const Facet& b) { return a.face < b.face; });
    for (int i = 0; i < int(outerFacets.size()); ++i)
    {
        Outer& face = outer[outerFacets[i].face];
        if (face.endFacet == 0) face.firstFacet = i;
        face.endFacet = i + 1;
        face.area += outerFacets[i].area;
    }
}

} // namespace dgfs
