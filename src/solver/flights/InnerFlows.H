#pragma once

#include "transport/flights/FlightMesh.H"

namespace dgfs
{

// Changes the flows through the inner faces as little as it takes for each cell to keep nothing.
// The second argument is what leaves each cell through its outer faces, and the third says how
// uncertain each flow is.
void balanceInnerFlows(const FlightMesh& mesh, Eigen::VectorXd leaving,
                       const Eigen::VectorXd& variances, Eigen::VectorXd& flows);

} // namespace dgfs
