// A CollisionTensor for one kernel, without its zeros, for frames of any theta near a reference.
#pragma once

#include "collision/compact/CollisionTensor.H"
#include "collision/compact/RateFit.H"
#include "simd/PacketKernels.H"

namespace dgfs
{

// A number for each node of a packet.
using Lanes = std::array<double, packetSize>;

class SparseTensor
{
public:
    SparseTensor(const CollisionTensor& tensor, const CollisionKernel& kernel, double theta);

    // p / mu for one molecule in a unit of volume.
    double rate(double theta) const { return rate_(theta); }

    // result += the factor times the moments of Q(a, b) over the rate. Each array has a packet for
    // each polynomial.
    void add(const double* a, const double* b, const Lanes& factors, const Lanes& thetas,
             double* result) const;

    // The entries with j = 0, at the reference theta.
    Eigen::MatrixXd linearPart(int size) const;

private:
    RateFit rate_;
    QuadraticMap values_, slopes_; // the second are in the logarithm of theta; a power law has none
};

} // namespace dgfs
