#include "solver/discrete/NodeLimiter.H"

#include "velocity/Moments.H"

#include <algorithm>

namespace dgfs
{
namespace
{

double internalEnergy(const Invariants& gas)
{
    return gas[4] - gas.segment<3>(1).squaredNorm() / (2 * gas[0]);
}

// Of each node's departure from the mean; or -1 if the mean is no gas.
double keptShare(const ElementSpace& space, const Gas& gas, const Distribution& layout, int cell,
                 const double* f)
{
    // Every node keeps this much of the mean's density, and of its pressure.
    constexpr double least = 0.1;

    std::vector<Invariants> nodes;
    Invariants mean = Invariants::Zero();
    for (std::size_t node = space.firstNode(cell); node < space.firstNode(cell + 1); ++node)
    {
        Invariants& total = nodes.emplace_back(Invariants::Zero());
        for (int s = 0; s < gas.speciesCount(); ++s)
            total += gas.share(s) * invariants(layout[s].grid(), f + layout.placeOf(s, node));
        mean += space.volume(node) / space.nodeVolumes(cell).sum() * total;
    }
    if (!mean.allFinite()) return 1;
    if (mean[0] <= 0 || internalEnergy(mean) <= 0) return -1;

    double share = 1;
    for (const Invariants& node : nodes)
    {
        const double forDensity =
            node[0] < least * mean[0] ? (1 - least) * mean[0] / (mean[0] - node[0]) : 1;

        // The pressure is concave, so it stays above the line between its two ends.
        const double wanted = internalEnergy(mean),
                     found = internalEnergy(mean + forDensity * (node - mean));
        share = std::min(
            share,
            forDensity * (found < least * wanted ? (1 - least) * wanted / (wanted - found) : 1));
    }
    return share;
}

} // namespace

const double* limitNodes(const ElementSpace& space, const Gas& gas, const Distribution& layout,
                         const double* f, AlignedVector<double>& copy)
{
    const std::size_t length = layout[0].length();
    std::vector<double> shares(space.cellCount());

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < space.cellCount(); ++cell)
        shares[cell] = keptShare(space, gas, layout, cell, f);
    if (std::all_of(shares.begin(), shares.end(), [](double share) { return share == 1; }))
        return f;

    copy.resize(layout.size());

#pragma omp parallel
    {
        AlignedVector<double> mean(length);

#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            // A cell whose mean is no gas has no collisions.
            const double own = std::max(shares[cell], 0.0), ofMean = shares[cell] < 0 ? 0 : 1 - own;
            for (std::size_t c = 0; c < layout.componentCount(); ++c)
            {
                if (ofMean > 0) space.cellMean(cell, f + layout.placeOf(c, 0), length, mean.data());
                for (std::size_t at = layout.placeOf(c, space.firstNode(cell));
                     at < layout.placeOf(c, space.firstNode(cell + 1)); at += length)
                    for (std::size_t v = 0; v < length; ++v)
                        copy[at + v] = own * f[at + v] + ofMean * mean[v];
            }
        }
    }
    return copy.data();
}

} // namespace dgfs
