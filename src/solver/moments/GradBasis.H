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

    // Its two halves: what the projections need, and what `trials` needs.
    void setTests(const GasState& state);
    void setTrials(const GasState& state);

    int size() const { return size_; }

    // The Maxwellian of unit density times each psi, row after row.
    const double* trials() const { return trials_.data(); }

    // The integrals of each psi times the row.
    Eigen::VectorXd project(const double* row) const;

    // Column b is the projection of factor times row b.
    Eigen::MatrixXd project(const double* factor, const double* rows);

    // The same for any number of rows. A null factor is 1.
    Eigen::MatrixXd projectRows(const double* factor, const double* rows, int count) const;

private:
    // The factor times each psi, row after row.
    void fill(const GasState& state, const double* factor, double* rows) const;

    const VelocityGrid* grid_;
    int size_;
    Maxwellian maxwellian_;
    AlignedVector<double> tests_, trials_, equilibrium_, ones_;
};

} // namespace dgfs
