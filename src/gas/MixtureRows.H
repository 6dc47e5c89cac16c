// The compact operator on rows of tensor-product grids, in the frame of each node's own gas. What
// the grids' quadrature loses of mass, momentum and energy is returned as the spectral operator
// returns it.
#pragma once

#include "collision/compact/CompactRow.H"
#include "gas/MixtureOperator.H"

namespace dgfs
{

class MixtureRows
{
public:
    // The gas, and the grid of each of its components, must outlive it. See MixtureOperator for the
    // like pairs.
    MixtureRows(const Gas& gas, std::vector<const VelocityGrid*> grids,
                const CompactSettings& settings, bool likePairs);

    // q = Q(f) at `count` nodes, on all threads. The arrays hold one component after another.
    // Without like pairs, q must come with their part for each species.
    void evaluate(const double* f, double* q, std::size_t count);

private:
    struct Work
    {
        explicit Work(const MixtureRows& owner);

        std::vector<std::vector<CompactRow>> rows; // for each component and lane
        MixturePackets packets;
        AlignedVector<double> row, gain;
    };

    // Both arrays start at a node's row of the first component, which has `count` rows as have the
    // others.
    void analyse(const double* f, std::size_t count, int lanes, Work& work) const;
    void synthesise(double* q, std::size_t count, int lanes, Work& work) const;

    const Gas& gas_;
    std::vector<const VelocityGrid*> grids_; // all of one size
    MixtureOperator operator_;
    bool likePairs_;
    std::vector<std::unique_ptr<Work>> works_; // for each thread
};

} // namespace dgfs
