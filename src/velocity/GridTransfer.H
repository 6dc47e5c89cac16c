// Carries a distribution from one velocity grid to another, keeping its mass, momentum and energy.
// The local Maxwellian is carried exactly, and the rest by cubic interpolation that does not reach
// across the jump at the middle of a stretched axis. One object serves one thread.
#pragma once

#include "velocity/Maxwellian.H"

namespace dgfs
{

class GridTransfer
{
public:
    // The grids must outlive it. A grid that is even in z takes the positive half of one that is
    // not.
    GridTransfer(const VelocityGrid& from, const VelocityGrid& to);

    bool exact() const { return exact_; }

    void apply(const double* from, double* to);

private:
    void interpolate(const double* from, double* to);

    const VelocityGrid &from_, &to_;
    bool exact_;
    std::array<std::vector<double>, 3> matrices_; // row-major; that of z is transposed
    Maxwellian source_, target_;
    AlignedVector<double> rest_, first_, second_;
};

} // namespace dgfs
