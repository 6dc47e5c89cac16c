// Quadrature on the half sphere, for integrands that are even in the direction.
//
// Every rule is symmetric under mirrors in x, y and z, so that symmetric flows stay symmetric.
// It is stored as orbits: one direction without negative components, standing for its mirror
// images.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace dgfs
{

struct WeightedDirection
{
    std::array<double, 3> direction;
    double weight;
};

class SphereRule
{
public:
    // 6 directions: an icosahedron, of degree 5. 16: with its dodecahedron, of degree 9.
    // Others: a product of Gauss points in the polar angle and equal steps about the polar axis,
    // which suits flows with beams along that axis.
    SphereRule(int directions, int polarAxis);

    static bool exists(int directions);
    static std::string choices();

    // Polynomials up to this degree are integrated exactly.
    int degree() const { return degree_; }

    // The weights of either list sum to 1.
    const std::vector<WeightedDirection>& orbits() const { return orbits_; }

    std::vector<WeightedDirection> directions() const;

private:
    void addCyclicShifts(double a, double b, double weight);
    void addProduct(int directions, int polarAxis);

    std::vector<WeightedDirection> orbits_;
    int degree_ = 0;
};

} // namespace dgfs
