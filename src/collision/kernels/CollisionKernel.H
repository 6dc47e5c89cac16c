// A collision kernel B(g, chi) = g dsigma/dOmega, known by its transport rates
//
//     t_l(g) = the integral over the sphere of B (1 - P_l(cos chi)),   l = 1, 2, ...   [m^3/s].
//
// They stay finite however strongly B peaks at small angles. Between like molecules without
// internal energy only those of even l matter. t_2 sets the viscosity, and t_1 diffusion.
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

    // The collisions that DSMC would count, of which a share exchanges internal energy. A kernel
    // that has no such number counts as the isotropic one of its viscosity.
    virtual double totalRate(double speed) const { return transportRate(speed, 2); }

    // B does not depend on chi, so every t_l is the total rate.
    virtual bool isotropic() const { return false; }

    // The range of relative speeds that the kernel knows reaches this far.
    virtual double largestSpeed() const { return 1e300; }

    // Over the pairs of a Maxwellian, with theta = k T over twice their reduced mass. Degree 0 is
    // the total rate. Degrees 1 and 2 are weighted by g^2 and g^4, as momentum and stress feel
    // them.
    double meanRate(double theta, int degree) const;

    // The first Chapman-Enskog approximation, over the molecular mass, at theta = k T / m.
    double viscosity(double theta) const;

    // Cercignani's: 2 mu / (rho times the mean speed).
    double meanFreePath(double density, double theta) const;
};

} // namespace dgfs
