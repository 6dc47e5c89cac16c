// Grad's thirteen moments about one state: the Hermite polynomials psi of the density, the
// velocity, the temperature, the stress and the heat flux. A grid that is even in z keeps the nine
// that are even.
#pragma once

#include "velocity/Maxwellian.H"

namespace dgfs
{

class GradBasis
{
public:
    static int sizeOn(const VelocityGrid& grid) { return grid.evenInZ() ? 9 : 13; }

    // The rate at which collisions relax moment a, over p / mu.
    static double relaxation(int a);

    explicit GradBasis(const VelocityGrid& grid);

    void set(const GasState& state);

    int size() const { return size_; }

    // The Maxwellian of unit density times each psi, row after row.
    const double* trials() const { return trials_.data(); }

    // The integrals of each psi times the row.
    Eigen::VectorXd project(const double* row) const;

    // Column b is the projection of factor times row b.
    Eigen::MatrixXd project(const double* factor, const double* rows);

private:
    const VelocityGrid* grid_;
    int size_;
    Maxwellian maxwellian_;
    AlignedVector<double> tests_, trials_, product_;
};

} // namespace dgfs
