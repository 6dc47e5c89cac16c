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
    };

    virtual ~RaySweep() = default;

    // Several threads may call these three at once. The nodes come in packets, with one packet of
    // numbers for each polynomial.
    virtual void setFrame(int cell, const GasState& frame, double rate) = 0;
    virtual void setSource(std::size_t packet, const double* coefficients) = 0;
    virtual void projection(std::size_t packet, double* moments) const = 0;

    // Projects (f - M P) nu / rate. Each block passes this often, for what mirrors and cyclic
    // patches hand back. Returns the molecules in each region of the mesh, if they are to be
    // counted.
    virtual std::vector<double> sweep(BoundaryRows& boundary, int passes, bool counting) = 0;

    // Projects f itself, and leaves the boundary as it is.
    virtual void observe(BoundaryRows& boundary, RayObservation& observation) = 0;

    // The rays of an octant that a block holds at most.
    static int raysInBlock(int raysInOctant, int threads)
    {
        const int largest = std::max(4, threads / 2),
                  blocks = (raysInOctant + largest - 1) / largest;
        return (raysInOctant + blocks - 1) / blocks;
    }
};

std::unique_ptr<RaySweep> newRaySweep(const RaySweep::Setting& setting, bool singlePrecision);

} // namespace dgfs
