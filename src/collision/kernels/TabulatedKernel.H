// Any kernel B(g, chi), from a table of rows "g chi B": the relative speed in m/s, the deflection
// in radians from 0 to pi, and B = g dsigma/dOmega in m^3 / (s sr). docs/gases.md gives the format.
#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "collision/kernels/KernelTable.H"

#include <map>
#include <vector>

namespace dgfs
{

class TabulatedKernel : public CollisionKernel
{
public:
    explicit TabulatedKernel(const KernelTable& table);

    // Between two speeds of the table, and beyond its ends, a rate follows a power of the speed.
    double transportRate(double speed, int degree) const override;

    bool isotropic() const override { return isotropic_; }

    double largestSpeed() const override { return speeds_.back(); }

private:
    std::vector<double> speeds_;
    std::map<int, std::vector<double>> rates_;
    bool isotropic_ = true;
};

} // namespace dgfs
