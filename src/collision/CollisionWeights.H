// What every back end needs of the fast spectral method (Gamba, Haack, Hauck and Hu 2017), for N
// modes an axis on a box of period 2 pi. With k the integer wave vector,
//
//     gain(k) = sum over radii r, directions s and even l of
//               w(s) gainFilter(r, l)[k^2] P_l(s . k / |k|) DFT[f(c + r s / 2) g(c - r s / 2)](k),
//     frequency(k) = lossFilter[k^2] DFT[g](k).
//
// The Nyquist mode stands for +N/2 and -N/2 in equal parts, so a shift keeps only its cosine.
//
// The kernel's Legendre series stops at angularDegree. What lies beyond is taken for forward
// scattering, which changes nothing and is left out (the delta-M method of Wiscombe 1977). The
// rates t_l stay exact up to l = angularDegree + 2, and so do the moments of Q up to angularDegree
// + 3.
#pragma once

#include "collision/SphereRule.H"
#include "collision/kernels/CollisionKernel.H"

#include <cstdint>
#include <string>
#include <vector>

namespace dgfs
{

enum class RadialRule : std::uint8_t
{
    gauss,
    midpoint
};

struct CollisionSettings
{
    std::string backend = "auto";
    int modes = 0, radii = 0, directions = 6;
    int polarAxis = 0;
    int angularDegree = 2; // even; an isotropic kernel ignores it
    RadialRule radialRule = RadialRule::gauss;
    double cutoff = 0.9061636786439457; // R / L; the paper's is 4 / (3 + sqrt 2)
    bool conservative = true;
    bool mixedPrecision = false;

    // The corners of the box lie beyond the cut-off from all of the gas, so nothing would collide
    // there, and the error of the series would pile up until it stalls the iteration of a dense
    // gas. So the departure from the Maxwellian can be made to decay at no less than this share of
    // the frequency in the middle of the box.
    double leastFrequencyShare = 0;
};

class CollisionWeights
{
public:
    CollisionWeights(const CollisionKernel& kernel, const CollisionSettings& settings,
                     double halfWidth);

    int modes() const { return modes_; }

    std::size_t size() const { return std::size_t(modes_) * modes_ * modes_; }

    int angularDegree() const { return angularDegree_; }

    const SphereRule& sphere() const { return sphere_; }

    const std::vector<double>& radii() const { return radii_; }

    // The filters are divided by this rate [m^6/s^4], so that they fit single precision.
    double scale() const { return scale_; }

    double leastFrequencyShare() const { return leastFrequencyShare_; }

    const std::vector<double>& gainFilter(int radius, int l) const { return gain_[radius][l / 2]; }

    const std::vector<double>& lossFilter() const { return loss_; }

private:
    int modes_, angularDegree_;
    SphereRule sphere_;
    std::vector<double> radii_, loss_;
    std::vector<std::vector<std::vector<double>>> gain_;
    double leastFrequencyShare_, scale_ = 0;
};

} // namespace dgfs
