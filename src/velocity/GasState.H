// Conventions of the numerics: SI units; f counts molecules; a temperature is given as
// theta = k T / m; and the solved directions come first, so a 2-D case lies in x and y.
#pragma once

#include <Eigen/Core>

#include <cmath>

namespace dgfs
{

using Vector = Eigen::Vector3d;
using Tensor = Eigen::Matrix3d;

constexpr double boltzmannConstant = 1.380649e-23;

struct GasState
{
    double density = 0; // molecules / m^3
    Vector velocity = Vector::Zero();
    double theta = 0;
};

// The most probable speed, sqrt(2 R T).
inline double thermalSpeed(double theta)
{
    return std::sqrt(2 * theta);
}

} // namespace dgfs
