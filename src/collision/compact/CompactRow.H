// The way of one row of a tensor-product grid to the compact operator's coefficients and back, axis
// by axis. Both are of the departure from the Maxwellian of its frame.
#pragma once

#include "collision/LocalEquilibrium.H"
#include "collision/compact/CompactOperator.H"

namespace dgfs
{

class CompactRow
{
public:
    // Both must outlive it.
    CompactRow(const VelocityGrid& grid, const CompactOperator& compact);

    // The nearest frame in which the grid can tell the polynomials apart.
    GasState usable(const GasState& frame) const;

    // Leaves the moments of nu times the departure in one lane of packets, and returns the density
    // of f.
    double analyse(const double* f, const GasState& frame, double* moments);

    // After that: q = the shape of nu times (M psi' gain - rate f), with these integrals of 1, x
    // and x^2. The gain is one lane of packets.
    void synthesise(const double* gain, double rate, const Invariants& wanted, double* q);

private:
    std::array<int, 3> points() const
    {
        return {grid_->axis(0).size(), grid_->axis(1).size(), grid_->axis(2).size()};
    }

    int placeOf(int i) const
    {
        const auto [x, y, z] = operator_->basis().powers(i);
        return (x * order_ + y) * order_ + z;
    }

    // From the first array to the second.
    void alongAxes(const std::array<std::vector<double>, 3>& matrices,
                   const std::array<int, 3>& from, const std::array<int, 3>& to);

    const VelocityGrid* grid_;
    const CompactOperator* operator_;
    LocalEquilibrium equilibrium_;
    int order_;
    double leastTheta_ = 0;
    std::array<std::vector<double>, 3> trials_;
    AlignedVector<double> rest_, nu_, first_, second_;
};

} // namespace dgfs
