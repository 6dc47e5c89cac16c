// What the gas is made of. A theta is k T over the mean molecular mass.

#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "velocity/GasState.H"

#include <memory>
#include <vector>

namespace dgfs
{

struct Species
{
    double mass = 1;                               // of a molecule, in kg
    std::shared_ptr<const CollisionKernel> kernel; // between two of its molecules
    double internalDegreesOfFreedom = 0;
    double moleFraction = 1;
};

class Gas
{
public:
    explicit Gas(std::vector<Species> species = {Species()});

    const std::vector<Species>& species() const { return species_; }

    // The mean over the molecules.
    double mass() const { return mass_; }

    // At constant volume, for one molecule, over k.
    double heatCapacity() const { return heatCapacity_; }

    double heatCapacityRatio() const { return 1 + 1 / heatCapacity_; }

    double soundSpeed(double theta) const
    {
        return std::sqrt(heatCapacityRatio() * std::max(theta, 0.0));
    }

    // Of a stream that is brought to rest.
    double stagnationTheta(double theta, double squaredSpeed) const
    {
        return theta + squaredSpeed / (2 * (heatCapacity_ + 1));
    }

    double theta(double temperature) const { return boltzmannConstant * temperature / mass_; }

    double temperature(double theta) const { return theta * mass_ / boltzmannConstant; }

    // For what is written for one species alone. It throws for a mixture.
    const CollisionKernel& onlyKernel() const;

private:
    std::vector<Species> species_;
    double mass_ = 0, heatCapacity_ = 0;
};

} // namespace dgfs
