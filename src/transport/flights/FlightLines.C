#include "transport/flights/FlightLines.H"

#include "simd/Decompositions.H"

#include <Eigen/Geometry>
#include <numeric>
#include <utility>

namespace dgfs
{
namespace
{

std::uint16_t binOf(const FlightMesh::Facet& facet, const FlightEnd& end)
{
    const auto& edges = FlightLines::edges;
    const Vector way = end.direction.cast<double>();
    const auto ring = std::upper_bound(edges.begin() + 1, edges.end() - 1,
                                       double(end.cosine) * end.cosine, std::greater<>())
                      - edges.begin() - 1;
    const float angle = std::atan2(float(way.dot(facet.normal.cross(facet.tangent))),
                                   float(way.dot(facet.tangent)));
    return std::uint16_t(FlightLines::sectors * ring
                         + std::clamp(int(FlightLines::sectors * (0.5 + angle / (2 * M_PI))), 0,
                                      FlightLines::sectors - 1));
}

// What the fit makes exact.
using Fitted = Eigen::Matrix<double, 5, 1>;

Fitted fittedAt(const FlightEnd& end)
{
    return {1, end.direction.x(), end.direction.y(), end.direction.z(),
            FlightLines::overCosine(end.cosine)};
}

} // namespace

FlightLines::FlightLines(const FlightPaths& paths, const std::vector<double>& mirrored,
                         Eigen::MatrixXf counts, int seed, const Communicator& ranks)
    : paths_(paths), mirrored_(mirrored), counts_(std::move(counts)), sums_(counts_),
      totals_(counts_.cols()), seed_(seed)
{
    for (int face = 0; face < counts_.cols(); ++face)
    {
        float* const sums = sums_.col(face).data();
        std::partial_sum(sums, sums + bins, sums);
        const float total = sums[bins - 1];
        totals_[face] = int(std::lround(total));
        if (totals_[face] == 0) continue;
        counts_.col(face) *= float(totals_[face]) / total;
        sums_.col(face) /= total;
    }
    trace(ranks);
    fitWeights(ranks);
}

Vector FlightLines::directionOf(const FlightMesh::Facet& facet, int bin, double across,
                                double round)
{
    const double square = std::max(edges[bin / sectors] - across * sectors * widthOf(bin), 1e-16),
                 angle = 2 * M_PI * ((bin % sectors + round) / sectors - 0.5);
    return std::sqrt(1 - square)
               * (std::cos(angle) * facet.tangent
                  + std::sin(angle) * facet.normal.cross(facet.tangent))
           - std::sqrt(square) * facet.normal;
}

// The first coordinate is evenly spaced, and the others step by roots, which no fractions are near.
std::pair<FlightPaths::Start, int> FlightLines::start(int face, int number) const
{
    const std::uint64_t seed = std::uint64_t(seed_) << 56 | std::uint64_t(face) << 32;
    constexpr double steps[] = {0.6180339887498949, 0.4142135623730951, 0.3027756377319946};
    double u[3];
    for (int d = 0; d < 3; ++d)
    {
        u[d] = scrambled(seed, d) + number * steps[d];
        u[d] -= std::floor(u[d]);
    }
    const double even = (number + scrambled(seed, 3)) / totals_[face];
    const float* const sums = sums_.col(face).data();
    const int bin = int(std::upper_bound(sums, sums + bins - 1, even) - sums);
    const double below = bin > 0 ? sums[bin - 1] : 0, within = (even - below) / (sums[bin] - below);

    const FlightMesh& mesh = paths_.mesh;
    int place = mesh.outer[face].firstFacet;
    double left = u[1] * mesh.outer[face].area;
    while (place + 1 < mesh.outer[face].endFacet && left > mesh.outerFacets[place].area)
        left -= mesh.outerFacets[place++].area;
    const auto& [corners, normal, tangent, area, owner] = mesh.outerFacets[place];
    double along = std::min(left / area, 1.0);

    Vector position = corners[0];
    if (mesh.dimension == 3)
    {
        position += std::sqrt(along) * (corners[1] - corners[0] + u[2] * (corners[2] - corners[1]));
    }
    else if (const Wedge& wedge = mesh.wedge)
    {
        // The area grows with the radius.
        const double a = std::abs(corners[0][wedge.radial] - wedge.axis),
                     b = std::abs(corners[1][wedge.radial] - wedge.axis),
                     radius = std::sqrt(a * a + along * (b * b - a * a));
        position += along * (a + b) / (a + radius + 1e-300) * (corners[1] - corners[0]);
        position.z() = (2 * u[2] - 1) * radius * std::tan(M_PI / FacetSearch::wedgeSides);
    }
    else
    {
        position += along * (corners[1] - corners[0]);
    }
    return {{position, directionOf(mesh.outerFacets[place], bin, u[0], within), -normal,
             seed | std::uint64_t(number + 1)},
            place};
}

// Of the lines that are started there, for each weight.
double FlightLines::densityAt(const Line& line, int end) const
{
    const int face = line.ends[end].face;
    return counts_(line.bins[end], face) / widthOf(line.bins[end])
           / (M_PI * paths_.mesh.outer[face].area * (1 - mirrored_[face]));
}

void FlightLines::trace(const Communicator& ranks)
{
    std::vector<std::size_t> firsts{0};
    for (const int total : totals_)
        firsts.push_back(firsts.back() + (total + ranks.size() - 1 - ranks.rank()) / ranks.size());
    lines_.resize(firsts.back());

    const std::vector<FlightMesh::Facet>& facets = paths_.mesh.outerFacets;
#pragma omp parallel
    {
        std::vector<FlightLeg> legs;
#pragma omp for schedule(dynamic, 1024)
        for (std::size_t i = 0; i < lines_.size(); ++i)
        {
            const int face = int(std::upper_bound(firsts.begin(), firsts.end(), i) - firsts.begin())
                             - 1,
                      number = int(i - firsts[face]) * ranks.size() + ranks.rank();
            const auto [from, facet] = start(face, number);
            legs.clear();
            if (!paths_.follow(from, mirrored_, legs)) continue;

            Line& line = lines_[i];
            line.ends = {paths_.endAt(facets[facet], from.position, from.direction),
                         legs.back().end};
            line.number = number;
            line.straight = legs.size() == 1;
            line.bins = {binOf(facets[facet], line.ends[0]),
                         binOf(facets[legs.back().facet], line.ends[1])};
            line.weight = float(shareOf(line, 0) / densityAt(line, 0));
        }
    }
    lines_.erase(std::remove_if(lines_.begin(), lines_.end(),
                                [](const Line& line) { return line.weight == 0; }),
                 lines_.end());
}

// A weight is uncertain by about its own size. So the least squares change it by its square times a
// multiplier of each of its faces, which conjugate gradients find. The many light lines that a beam
// has are then left alone.
void FlightLines::fitWeights(const Communicator& ranks)
{
    using Columns = Eigen::Matrix<double, 5, Eigen::Dynamic>;
    const FlightMesh& mesh = paths_.mesh;
    const auto faces = Eigen::Index(mesh.outer.size());
    Columns missing = Columns::Zero(5, faces), blocks = Columns::Zero(5, 5 * faces);
    for (const Line& line : lines_)
    {
        for (const FlightEnd& end : line.ends)
        {
            const Fitted own = line.weight * fittedAt(end);
            missing.col(end.face) -= own;
            blocks.middleCols<5>(5 * Eigen::Index(end.face)) += own * own.transpose();
        }
    }
    ranks.sum(missing.data(), int(missing.size()));
    ranks.sum(blocks.data(), int(blocks.size()));
    for (const auto& [corners, normal, tangent, area, face] : mesh.outerFacets)
        missing.col(face) +=
            M_PI * area * (1 - mirrored_[face])
            * Fitted(1, -normal.x() / 1.5, -normal.y() / 1.5, -normal.z() / 1.5, 2);
    for (Eigen::Index face = 0; face < faces; ++face)
        blocks.middleCols<5>(5 * face) =
            solveSymmetric(blocks.middleCols<5>(5 * face), Eigen::MatrixXd::Identity(5, 5));

    const auto changeOf = [](const Line& line, const Columns& multipliers)
    {
        return line.weight
               * (fittedAt(line.ends[0]).dot(multipliers.col(line.ends[0].face))
                  + fittedAt(line.ends[1]).dot(multipliers.col(line.ends[1].face)));
    };
    Columns multipliers = Columns::Zero(5, faces), way = multipliers, made = way;
    double first = 0, last = 0;
    for (int step = 0; step < 20; ++step)
    {
        for (Eigen::Index face = 0; face < faces; ++face)
            made.col(face) = blocks.middleCols<5>(5 * face) * missing.col(face);
        const double size = made.cwiseProduct(missing).sum();
        if (step == 0) first = last = size;
        if (size <= 1e-7 * first) break;
        way = made + size / std::exchange(last, size) * way;

        made.setZero();
        for (const Line& line : lines_)
        {
            const double change = line.weight * changeOf(line, way);
            for (const FlightEnd& end : line.ends) made.col(end.face) += change * fittedAt(end);
        }
        ranks.sum(made.data(), int(made.size()));
        const double length = size / made.cwiseProduct(way).sum();
        multipliers += length * way;
        missing -= length * made;
    }
    for (Line& line : lines_) line.weight *= float(std::max(1 + changeOf(line, multipliers), 0.02));
}

} // namespace dgfs
