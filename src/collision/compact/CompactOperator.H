// The compact collision operator. With M the Maxwellian of unit density of a frame, psi its Hermite
// polynomials, and nu(c) near the true collision frequency,
//
//     G = integral of nu M psi psi',   a = G^-1 integral of nu psi f,
//     s = a + G^-1 (the moments of Q(M psi' a)),   Q(f) ~ nu M psi' s - nu f.
//
// This is Boltzmann's operator on M psi' a, and the rest of f decays at its own rate. It conserves,
// and tends to the full operator as the degree grows. Here nu = density rate(theta) sqrt(alpha +
// beta |x|^2), with x the velocity in the frame; G is without the first two factors. Arrays have a
// packet for each polynomial.

#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "velocity/HermiteBasis.H"
#include "collision/compact/SparseTensor.H"

namespace dgfs
{

struct CompactSettings
{
    int degree = 0;
    double theta = 1; // the frames should lie within a factor of a few of it

    // With beta = 0, a is the plain moments of f. That costs about 1% of the heat flux near
    // equilibrium, but molecules far outside the frame then cannot leak into the low moments
    // through G, as in a bow shock.
    bool uniformFrequency = false;
};

class CompactOperator
{
public:
    CompactOperator(const CollisionKernel& kernel, const CompactSettings& settings, bool evenInZ);

    const HermiteBasis& basis() const { return basis_; }

    std::size_t packetLength() const { return std::size_t(basis_.size()) * packetSize; }

    // p / mu for one molecule in a unit of volume.
    double rate(double theta) const { return tensor_.rate(theta); }

    const SparseTensor& tensor() const { return tensor_; }

    double alpha() const { return alpha_; }

    double beta() const { return beta_; }

    // s from a. The frames give the density in nu, and theta.
    void source(const std::array<GasState, packetSize>& frames, const double* a, double* s) const;

    // out = G^-1 in, and out = G in.
    void unweigh(const double* in, double* out) const { multiplyBlocks(inverseProducts_, in, out); }

    void weigh(const double* in, double* out) const { multiplyBlocks(products_, in, out); }

    // The moments of the operator, linearised about the Maxwellian of unit density and rate.
    void relax(const double* in, double* out) const { multiplyBlocks(linear_, in, out); }

private:
    using Blocks = std::vector<std::vector<double>>; // row-major, one for each parity

    void fitFrequency(const CollisionKernel& kernel, bool uniform);
    Blocks blocksOf(const Eigen::MatrixXd& matrix) const;
    void multiplyBlocks(const Blocks& blocks, const double* in, double* out) const;

    HermiteBasis basis_;
    SparseTensor tensor_;
    double theta_, alpha_ = 0, beta_ = 0;
    Blocks products_, inverseProducts_, linear_;
};

} // namespace dgfs
