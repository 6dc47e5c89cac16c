// The variable soft sphere of Koura and Matsumoto (1991): B = b g^(2 - 2 omega) (1 + cos
// chi)^(alpha - 1). alpha = 1 is Bird's variable hard sphere; with it, omega = 1/2 gives hard
// spheres and omega = 1 Maxwell molecules.
#pragma once

#include "collision/kernels/CollisionKernel.H"

namespace dgfs
{

class SoftSphereKernel : public CollisionKernel
{
public:
    SoftSphereKernel(double diameter, double omega, double alpha, double referenceTheta);

    double transportRate(double speed, int degree) const override;
    double totalRate(double speed) const override;

    bool isotropic() const override { return alpha_ == 1; }

private:
    double strength_, power_, alpha_;
};

} // namespace dgfs
