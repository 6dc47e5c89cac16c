#include "velocity/VelocityGrid.H"

#include <algorithm>
#include <stdexcept>

namespace dgfs
{

VelocityGrid::VelocityGrid(const VelocityGridSettings& settings, int dimension)
    : settings_(settings)
{
    if (settings.spherical.speeds > 0)
    {
        const SphericalRule& rule = spherical_.emplace(settings.spherical, dimension);
        for (int octant = 0; octant < (evenInZ() ? 4 : 8); ++octant)
            for (int i = 0; i < rule.octantSize(); ++i)
                addVelocity(rule.velocity(octant, i), (evenInZ() ? 2 : 1) * rule.weight(i));
        for (int v = 0; v < int(size()); v += raySize)
            groups_.push_back({{v, v + raySize}, velocity(v).normalized()});
        weighInvariants();
        return;
    }

    for (int d = 0; d < 3; ++d)
    {
        if (settings.points[d] < 2 || settings.points[d] % 2 != 0)
            throw std::invalid_argument("A velocity axis needs an even number of points");
        axes_[d] = wholeAxis(d);
    }
    if (evenInZ())
    {
        LineRule& z = axes_[2];
        const int half = z.size() / 2;
        z.nodes.erase(z.nodes.begin(), z.nodes.begin() + half);
        z.weights.erase(z.weights.begin(), z.weights.begin() + half);
        for (double& weight : z.weights) weight *= 2;
    }
    for (int number = 0; number < 1 << dimension; ++number) addOctant(number, dimension);

    const std::size_t n = indices_.size();
    rowIndex_.assign(std::size_t(axes_[0].size()) * axes_[1].size() * axes_[2].size(), -1);

    for (std::size_t v = 0; v < n; ++v)
    {
        const auto [i, j, k] = indices_[v];
        const int t = (i * axes_[1].size() + j) * axes_[2].size() + k;
        const bool padding = rowIndex_[t] >= 0;
        if (!padding) rowIndex_[t] = static_cast<int>(v);
        tensorIndex_.push_back(t);
        addVelocity({axes_[0].nodes[i], axes_[1].nodes[j], axes_[2].nodes[k]},
                    padding ? 0 : axes_[0].weights[i] * axes_[1].weights[j] * axes_[2].weights[k]);
    }
    weighInvariants();
}

void VelocityGrid::addVelocity(const Vector& c, double weight)
{
    for (int d = 0; d < 3; ++d) components_[d].push_back(c[d]);
    weights_.push_back(weight);
}

void VelocityGrid::weighInvariants()
{
    invariantWeights_.resize(5 * size());
    for (std::size_t v = 0; v < size(); ++v)
    {
        const Vector c = velocity(v);
        const double invariants[5] = {1, c.x(), c.y(), evenInZ() ? 0 : c.z(), c.squaredNorm() / 2};
        for (int m = 0; m < 5; ++m) invariantWeights_[m * size() + v] = weights_[v] * invariants[m];
    }
}

LineRule VelocityGrid::wholeAxis(int d) const
{
    const int n = settings_.points[d];
    if (settings_.reach[d] == 0) return midpoints(n, -settings_.halfWidth, settings_.halfWidth);

    const LineRule half = gaussLegendre(n / 2, 0, settings_.reach[d]);
    LineRule rule = half;
    for (int i = 0; i < half.size(); ++i)
    {
        rule.nodes.insert(rule.nodes.begin(), -half.nodes[i]);
        rule.weights.insert(rule.weights.begin(), half.weights[i]);
    }
    return rule;
}

void VelocityGrid::addOctant(int number, int dimension)
{
    // In Gray code, so that each octant is a mirror image of the one swept before it.
    Vector signs = Vector::Zero();
    for (int d = 0; d < dimension; ++d)
        signs[d] = ((number ^ (number >> 1)) >> d & 1) != 0 ? 1 : -1;

    const int begin = static_cast<int>(indices_.size()),
              firstGroup = static_cast<int>(groups_.size());
    for (int i = 0; i < axes_[0].size(); ++i)
        for (int j = 0; j < axes_[1].size(); ++j)
            for (int k = 0; k < axes_[2].size(); ++k)
                if (Vector(axes_[0].nodes[i], axes_[1].nodes[j], axes_[2].nodes[k])
                        .cwiseProduct(signs)
                        .minCoeff()
                    >= 0)
                    indices_.push_back({i, j, k});
    while (indices_.size() % packetSize != 0) indices_.push_back(indices_.back());

    const VelocityRange range{begin, static_cast<int>(indices_.size())};
    splitByDirection(range, dimension);
    octants_.push_back({range, signs, firstGroup, static_cast<int>(groups_.size())});
}

// Halves the range across its widest spread of directions, until the groups are small.
void VelocityGrid::splitByDirection(VelocityRange range, int dimension)
{
    constexpr int largestGroup = 12 * packetSize;
    const auto direction = [&](const std::array<int, 3>& at)
    {
        Vector c = Vector::Zero();
        for (int d = 0; d < 3; ++d) c[d] = d < dimension ? axes_[d].nodes[at[d]] : 0;
        return c.normalized();
    };

    Vector mean = Vector::Zero(), square = Vector::Zero();
    for (int v = range.begin; v < range.end; ++v)
    {
        const Vector e = direction(indices_[v]);
        mean += e / range.size();
        square += e.cwiseAbs2() / range.size();
    }
    const auto first = indices_.begin() + range.begin, last = indices_.begin() + range.end;
    if (range.size() <= largestGroup)
    {
        std::sort(first, last);
        groups_.push_back({range, mean.normalized()});
        return;
    }

    int widest = 0;
    (square - mean.cwiseAbs2()).maxCoeff(&widest);
    std::stable_sort(first, last,
                     [&](const auto& a, const auto& b)
                     { return direction(a)[widest] < direction(b)[widest]; });
    const int middle = range.begin + range.size() / packetSize / 2 * packetSize;
    splitByDirection({range.begin, middle}, dimension);
    splitByDirection({middle, range.end}, dimension);
}

void VelocityGrid::toTensor(const double* row, double* tensor) const
{
    // In the order of the row, which comes from main memory; backwards, so that padding is
    // overwritten.
#pragma GCC unroll 4
    for (std::size_t v = tensorIndex_.size(); v-- > 0;) tensor[tensorIndex_[v]] = row[v];
}

void VelocityGrid::toRow(const double* tensor, double* row) const
{
#pragma GCC unroll 4
    for (std::size_t v = 0; v < tensorIndex_.size(); ++v) row[v] = tensor[tensorIndex_[v]];
}

} // namespace dgfs
