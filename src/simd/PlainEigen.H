// For a unit whose time is not spent in Eigen, before any other header. Eigen's own vectorised and
// unrolled forms take a third of the time to compile it. The layout of every type stays the same.

#pragma once

#define EIGEN_DONT_VECTORIZE
#define EIGEN_UNROLLING_LIMIT 0
