// Boltzmann's operator on Grad's series, by quadrature. If f has the moments a in some frame, and
// no others, moment i of Q(f, f) is the sum over j and k of tensor(i, j, k) a_j a_k.
//
// Written in the velocity of the centre of mass and the relative velocity g, a product of Hermite
// polynomials is a short sum of such products, and a collision changes only the direction of g.
// Each spherical harmonic of g then decays at its transport rate t_l, so the kernel enters through
// integrals over |g| alone.

#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "velocity/HermiteBasis.H"
#include <optional>

namespace dgfs
{

class CollisionTensor
{
public:
    // The basis must outlive it. With a share, it is of Q(f, g) for two distributions, and a_j is
    // of f and a_k of g. The share is the mass of f's molecule over that of the pair, and the two
    // frames have the same velocity and temperature.
    explicit CollisionTensor(const HermiteBasis& basis, std::optional<double> share = {});

    // In a frame of this theta, which is k T over twice the reduced mass. The entries are in the
    // order of forEachEntry.
    std::vector<double> entries(const CollisionKernel& kernel, double theta) const;

    // Calls visit(i, j, k) for all that symmetry allows. For a single distribution j <= k, and an
    // entry includes that of (i, k, j).
    template <class Visit>
    void forEachEntry(Visit visit) const
    {
        for (int i = 0; i < basis_.size(); ++i)
        {
            for (int j = 0; j < basis_.size(); ++j)
            {
                const int parity = HermiteBasis::parityOf(basis_.powers(i))
                                   ^ HermiteBasis::parityOf(basis_.powers(j));
                for (int k = std::max(share_ ? 0 : j, basis_.firstOfParity(parity));
                     k < basis_.firstOfParity(parity + 1); ++k)
                    visit(i, j, k);
            }
        }
    }

    // The means over a Maxwellian of each two polynomials, times sqrt(alpha + beta |x|^2).
    static Eigen::MatrixXd weightedProducts(const HermiteBasis& basis, double alpha, double beta);

private:
    int step() const { return share_ ? 1 : 2; } // between the degrees l that matter

    const HermiteBasis& basis_;
    std::optional<double> share_;
    HermiteBasis tests_, trials_; // of g; up to the degree, and up to twice that
    std::vector<Eigen::MatrixXd>
        angular_; // for each l: the means over the sphere of P_l[test] trial, as monomials
};

} // namespace dgfs
