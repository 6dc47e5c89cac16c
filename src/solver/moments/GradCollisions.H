// Collisions between the components of a gas, linearised about equilibrium and projected on Grad's
// moments.
#pragma once

#include "gas/GasRates.H"

namespace dgfs
{

// The rates at which the coefficients of each component's Maxwellian of unit density times its psi
// decay, for 13 of them a component. The densities are those of the species.
Eigen::MatrixXd gradCollisions(const Gas& gas, const GasRates& rates, const double* densities,
                               double theta);

} // namespace dgfs
