// Fluxes of Grad's moments in closed form. Column b of each matrix belongs to the Maxwellian of a
// state, at unit density, times its own psi_b. Row a is the test function psi_a of one frame at
// rest, which all cells share so that what one loses the next gains.

#pragma once

#include "solver/moments/GradBasis.H"

namespace dgfs
{

using GradMatrix = Eigen::Matrix<double, 13, 13, Eigen::RowMajor>;

class GradFluxes
{
public:
    // Theta is that of the test functions.
    explicit GradFluxes(double theta);

    // The moments themselves.
    GradMatrix content(const GasState& state) const;

    static GradMatrix times(const GradMatrix& a, const GradMatrix& b);

    // The rates at which the moments grow in a wedge's turning axes, where each molecule has the
    // acceleration c_z (c_z e - c_e z) / r, with e the direction `radial`.
    GradMatrix turned(const GasState& state, int radial) const; // without the 1 / r

    // From tested moments to those of the turned gas.
    static GradMatrix rotation(const Tensor& turn);

    // Along a unit vector: of all molecules, of those that move along it, and of those after a
    // mirror.
    GradMatrix whole(const GasState& state, const Vector& normal) const;

    GradMatrix outflow(const GasState& state, const Vector& normal) const
    {
        return halfFlux(state, normal, false);
    }

    GradMatrix mirrored(const GasState& state, const Vector& normal) const
    {
        return halfFlux(state, normal, true);
    }

private:
    using Weights = std::array<double, 7>;

    GradMatrix halfFlux(const GasState& state, const Vector& normal, bool reflected) const;

    // From the integrals of the powers of the normal velocity, in the state's own scale.
    GradMatrix combine(const GasState& state, const Vector& normal, const Weights& powers,
                       bool reflected) const;

    double theta_;

    // The psi are fixed by their values at thirteen points. These are the products of each two
    // Lagrange polynomials of those points, averaged over y and z, for each power of x.
    std::array<Vector, 13> points_;
    std::array<GradMatrix, 7> products_;
};

} // namespace dgfs
