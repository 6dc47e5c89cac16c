// Gases, grids and meshes for the unit tests. Units are such that the density and theta are 1.
#pragma once

#include "collision/kernels/SoftSphereKernel.H"
#include "solver/discrete/CollisionTerm.H"
#include "solver/discrete/StoredGas.H"

#include <gtest/gtest.h>

#include <random>

namespace dgfs::test
{

inline const GasState restingGas{1, Vector::Zero(), 1};

// With a collision frequency of 1, as in the BKW solution.
inline SoftSphereKernel maxwellMolecules()
{
    return {0.5 / std::pow(M_PI, 0.25), 1, 1, 1};
}

// The kernel must outlive it.
inline Gas gasOf(const CollisionKernel& kernel)
{
    return Gas({{1, {std::shared_ptr<void>(), &kernel}}});
}

inline VelocityGridSettings stretchedGrid(int points, int modes, bool evenInZ = false)
{
    return {{points, points, modes}, 7, {5.6, 5.6, 0}, evenInZ};
}

// Two Maxwellians of random states, far from equilibrium together.
AlignedVector<double> randomDistribution(const VelocityGrid& grid, unsigned seed);

double largestDifference(const AlignedVector<double>& a, const AlignedVector<double>& b);
double largestValue(const AlignedVector<double>& a);

enum class Cells : std::uint8_t
{
    boxes,
    simplices
};

// The unit segment, square or cube, with its inner points moved smoothly by `skew`, which warps the
// faces in 3-D. Patch 2 d is the low side along axis d, and 2 d + 1 the high.
Mesh boxMesh(int dimension, int divisions, double skew = 0, Cells cells = Cells::boxes);

// Gas at rest between diffuse walls, of which the last slides along z, or along x if z is solved.
Problem boxProblem(Mesh mesh, double wallSpeed);

inline const Communicator oneRank;

AlignedVector<double> valuesOf(const StoredGas& gas);

double massOf(DiscreteGas& gas);

// Gives each node a random distribution.
void roughen(StoredGas& gas);

Resolution smallResolution(int degree, TimeScheme scheme = TimeScheme::steadyState);

} // namespace dgfs::test
