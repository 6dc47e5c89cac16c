// A collision kernel B(g, chi) = g dsigma/dOmega, known by its transport rates
//
//     t_l(g) = the integral over the sphere of B (1 - P_l(cos chi)),   l = 2, 4, ...   [m^3/s].
//
// Between like molecules only these matter, and they stay finite however strongly B peaks at
// small angles. t_2 sets the viscosity.
#pragma once

namespace dgfs
{

// The Legendre series of a kernel is never taken further.
constexpr int largestAngularDegree = 8;

class CollisionKernel
{
public:
    virtual ~CollisionKernel() = default;

    virtual double transportRate(double speed, int degree) const = 0;

    // B does not depend on chi, so every t_l is the total rate.
    virtual bool isotropic() const { return false; }

    // The range of relative speeds that the kernel knows reaches this far.
    virtual double largestSpeed() const { return 1e300; }

    // The first Chapman-Enskog approximation, over the molecular mass, at theta = k T / m.
    double viscosity(double theta) const;

    // Cercignani's: 2 mu / (rho times the mean speed).
    double meanFreePath(double density, double theta) const;
};

} // namespace dgfs
