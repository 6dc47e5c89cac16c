// A sweep that never stores f. It solves (nu + c . grad) f = nu M P, where each cell has a
// Maxwellian M of unit density and a frequency nu, and each node a polynomial P in c. A block of a
// few rays and all their mirror images passes through the mesh, and is then projected on the same
// polynomials.
//
// The images differ only in the signs that the polynomials take. So each parity is evaluated and
// projected once for all octants, by BLAS, and sums and differences give the rest.

#pragma once

#include "transport/rays/BoundaryRows.H"
#include "velocity/HermiteBasis.H"

namespace dgfs
{

// What else is wanted of a sweep that only looks at f.
struct RayObservation
{
    struct Probe
    {
        std::size_t firstNode;
        Eigen::RowVectorXd shares; // of the nodes from there on
    };

    double entropyUnit = 0; // of f; without one, the entropy is left at zero
    std::vector<Probe> probes;
    double* whole = nullptr; // gets a row of f for each node

    AlignedVector<double> rows; // of f, one for each probe
    std::vector<double> entropies,
        pointFlows; // for each node; and the molecules that cross each point of each face
};

class RaySweep
{
public:
    // All must outlive the sweep. The polynomials are in the grid's reference frame.
    struct Setting
    {
        const ElementSpace& space;
        const VelocityGrid& grid;
        const RayPlan& plan;
        const HermiteBasis& basis;
        double alpha,
            beta;       // nu = rate sqrt(alpha + beta x^2), with x the velocity in the cell's frame
        double density; // a typical one, which keeps f within the range of single precision
        Vector acceleration = Vector::Zero();
    };

    virtual ~RaySweep() = default;

    // Several threads may call the first three at once. The nodes come in packets, with one packet
    // of numbers for each polynomial.
    virtual void setFrame(int cell, const GasState& frame, double rate) = 0;
    virtual void setSource(std::size_t packet, const double* coefficients) = 0;
    virtual void projection(std::size_t packet, double* moments) const = 0;

    // A body force adds what it does to the cell's Maxwellian of this density. That part of the
    // source is no polynomial, and counts with M P in a projection.
    virtual void setDensities(std::size_t packet, const double* densities) = 0;

    // In a wedge: adds rate (target - f) to the right side. The target has a row for each node.
    virtual void setTimeTerm(double rate, const double* target) = 0;

    // Projects (f - M P) nu / rate. Each block passes this often, for what mirrors and cyclic
    // patches hand back. Returns the molecules in each region of the mesh, if they are to be
    // counted.
    virtual std::vector<double> sweep(BoundaryRows& boundary, int passes, bool counting) = 0;

    // Projects f itself, and leaves the boundary as it is.
    virtual void observe(BoundaryRows& boundary, RayObservation& observation) = 0;

    // The rays of an octant that a block holds at most. That of a wedge is all of one polar angle.
    static int raysInBlock(const SphericalSettings& grid, int threads)
    {
        const int ofAngle = grid.azimuths * grid.speeds / raySize,
                  raysInOctant = grid.polarAngles * ofAngle;
        if (grid.wedgeAxis >= 0) return ofAngle;
        const int largest = std::max(4, threads / 2),
                  blocks = (raysInOctant + largest - 1) / largest;
        return (raysInOctant + blocks - 1) / blocks;
    }
};

std::unique_ptr<RaySweep> newRaySweep(const RaySweep::Setting& setting, bool singlePrecision);

} // namespace dgfs
