// Classical scattering in the potential 4 epsilon ((sigma / r)^12 - (sigma / r)^6).
//
// The total cross-section is infinite, so distant encounters that deflect by less than
// smallestDeflection are left out. They carry less than a millionth of any transport rate.
#pragma once

#include "collision/kernels/CollisionKernel.H"

namespace dgfs
{

class LennardJonesKernel : public CollisionKernel
{
public:
    static constexpr double smallestDeflection = 1e-4; // radians

    // wellTheta is epsilon over the molecular mass.
    LennardJonesKernel(double sigma, double wellTheta) : sigma_(sigma), wellTheta_(wellTheta) {}

    double transportRate(double speed, int degree) const override;

    // For the energy of the relative motion over epsilon, and the impact parameter over sigma.
    static double deflection(double energy, double impact);

private:
    double sigma_, wellTheta_;
};

} // namespace dgfs
