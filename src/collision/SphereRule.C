#include "collision/SphereRule.H"
#include "velocity/GaussRule.H"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace dgfs
{
namespace
{

// The number of directions of each product rule, and its polar angles on the half sphere.
const std::map<int, int> polarAngles{{24, 3}, {32, 4},  {48, 4},   {60, 5},  {72, 6},
                                     {96, 6}, {128, 8}, {200, 10}, {288, 12}};

} // namespace

SphereRule::SphereRule(int directions, int polarAxis)
{
    if (!exists(directions))
        throw std::invalid_argument("The sphere rules have " + choices() + " directions");

    const double golden = (1 + std::sqrt(5.0)) / 2;
    if (directions == 6)
    {
        addCyclicShifts(1, golden, 1);
        degree_ = 5;
    }
    else if (directions == 16)
    {
        addCyclicShifts(1, golden, 6 * 25.0 / 420);
        addCyclicShifts(golden, 1 / golden, 6 * 27.0 / 420);
        const double diagonal = 1 / std::sqrt(3.0);
        orbits_.push_back({{diagonal, diagonal, diagonal}, 4 * 27.0 / 420});
        degree_ = 9;
    }
    else
    {
        addProduct(directions, polarAxis);
    }
}

bool SphereRule::exists(int directions)
{
    return directions == 6 || directions == 16 || polarAngles.count(directions) > 0;
}

std::string SphereRule::choices()
{
    std::string text = "6, 16";
    for (const auto& rule : polarAngles) text += ", " + std::to_string(rule.first);
    return text;
}

void SphereRule::addCyclicShifts(double a, double b, double weight)
{
    std::array<double, 3> direction{0, a / std::hypot(a, b), b / std::hypot(a, b)};
    for (int shift = 0; shift < 3; ++shift)
    {
        orbits_.push_back({direction, weight / 3});
        std::rotate(direction.begin(), direction.begin() + 2, direction.end());
    }
}

void SphereRule::addProduct(int directions, int polarAxis)
{
    const int polar = polarAngles.at(directions), perQuadrant = directions / polar / 4;
    const LineRule cosines = gaussLegendre(2 * polar, -1, 1);
    for (int i = polar; i < 2 * polar; ++i)
    {
        for (const double azimuth : midpoints(perQuadrant, 0, M_PI / 2).nodes)
        {
            const double cosine = cosines.nodes[i], sine = std::sqrt(1 - cosine * cosine);
            WeightedDirection orbit{{}, cosines.weights[i] / perQuadrant};
            orbit.direction[polarAxis] = cosine;
            orbit.direction[(polarAxis + 1) % 3] = sine * std::cos(azimuth);
            orbit.direction[(polarAxis + 2) % 3] = sine * std::sin(azimuth);
            orbits_.push_back(orbit);
        }
    }
    degree_ = 4 * std::min(polar, perQuadrant) - 1;
}

std::vector<WeightedDirection> SphereRule::directions() const
{
    std::vector<WeightedDirection> all;
    for (const WeightedDirection& orbit : orbits_)
    {
        // The first component that is not zero stays positive.
        std::vector<WeightedDirection> images{orbit};
        bool leading = true;
        for (int d = 0; d < 3; ++d)
        {
            if (orbit.direction[d] == 0) continue;
            for (std::size_t i = 0, n = leading ? 0 : images.size(); i < n; ++i)
            {
                images[i].weight /= 2;
                images.push_back(images[i]);
                images.back().direction[d] *= -1;
            }
            leading = false;
        }
        all.insert(all.end(), images.begin(), images.end());
    }
    return all;
}

} // namespace dgfs
