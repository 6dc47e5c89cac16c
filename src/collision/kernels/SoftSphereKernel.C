#include "collision/kernels/SoftSphereKernel.H"

#include <cmath>

namespace dgfs
{

SoftSphereKernel::SoftSphereKernel(double diameter, double omega, double alpha,
                                   double referenceTheta)
    : strength_(M_PI * diameter * diameter * std::pow(4 * referenceTheta, omega - 0.5)
                / std::tgamma(2.5 - omega)),
      power_(2 - 2 * omega), alpha_(alpha)
{
}

double SoftSphereKernel::transportRate(double speed, int degree) const
{
    double meanLegendre = 1;
    for (int j = 1; j <= degree; ++j) meanLegendre *= (alpha_ - j) / (alpha_ + j);
    return totalRate(speed) * (1 - meanLegendre);
}

double SoftSphereKernel::totalRate(double speed) const
{
    return strength_ * std::pow(speed, power_);
}

} // namespace dgfs
