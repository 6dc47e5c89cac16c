// Grad's thirteen moments about one state: the Hermite polynomials psi of the density, the
// velocity, the temperature, the stress and the heat flux. A grid that is even in z keeps the nine
// that are even.
#pragma once

#include "velocity/Maxwellian.H"
#include "velocity/HermiteBasis.H"

namespace dgfs
{

// Calls put(a, factor times psi_a) for the first `count` of them, for numbers or for arrays.
template <class T, class Put>
void gradPolynomials(const T& x, const T& y, const T& z, const T& factor, int count, Put put)
{
    const double sixth = 1 / std::sqrt(6.0), tenth = 1 / std::sqrt(10.0),
                 twelfth = 1 / std::sqrt(12.0);
    const T square = x * x + y * y + z * z, heat = factor * (square - 5) * tenth;
    put(0, factor);
    put(1, factor * x);
    put(2, factor * y);
    put(3, factor * (square - 3) * sixth);
    put(4, factor * x * y);
    put(5, factor * (x * x - y * y) * 0.5);
    put(6, factor * (square - 3 * z * z) * twelfth);
    put(7, x * heat);
    put(8, y * heat);
    if (count == 9) return;

    put(9, factor * z);
    put(10, factor * x * z);
    put(11, factor * y * z);
    put(12, z * heat);
}

class GradBasis
{
public:
    static int sizeOn(const VelocityGrid& grid) { return grid.evenInZ() ? 9 : 13; }

    // The rate at which collisions relax moment a, over p / mu.
    static double relaxation(int a);

    // Row a has the coefficients of psi_a among the Hermite polynomials.
    static Eigen::MatrixXd inHermite(const HermiteBasis& basis);

    // From the moments, or their fluxes, in a frame at rest.
    static Invariants invariantsOf(const Eigen::VectorXd& moments, double theta)
    {
        const double width = std::sqrt(theta);
        return {moments[0], width * moments[1], width * moments[2],
                moments.size() > 9 ? width * moments[9] : 0,
                theta * (1.5 * moments[0] + std::sqrt(1.5) * moments[3])};
    }

    explicit GradBasis(const VelocityGrid& grid);

    // What the projections need, and what `trials` needs.
    void setTests(const GasState& state);
    void setTrials(const GasState& state);

    int size() const { return size_; }

    // The Maxwellian of unit density times each psi, row after row.
    const double* trials() const { return trials_.data(); }

    // The grid's weights times each psi, row after row.
    const double* tests() const { return tests_.data(); }

    // Column b has the integrals of each psi times the factor times row b. A null factor is 1.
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
