// The order in which each bundle of velocities passes through the cells of all ranks. A bundle is
// one of the grid's groups. Each cell comes after those that it takes molecules from, on this rank
// or on another. Only where cells form a cycle, or a face is crossed both ways, does some inflow
// lag by one sweep.
//
// A rank takes its cells in stages. What one stage sends, the next stage of the neighbour receives.

#pragma once

#include "element/ElementSpace.H"
#include "transport/Communicator.H"
#include "transport/Patch.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

class SweepPlan
{
public:
    struct Stage
    {
        int endCell = 0;
        std::vector<int> received, sent; // faces, before and after its cells
    };

    // If any face between ranks lags, a last stage without cells receives it.
    struct Order
    {
        std::vector<int> cells, laggedPoints;
        std::vector<Stage> stages;
    };

    // Every rank must call it.
    SweepPlan(const ElementSpace& space, const std::vector<Patch>& patches,
              const VelocityGrid& grid, const Communicator& ranks);

    const Order& order(int bundle) const { return orders_[orderOfBundle_[bundle]]; }

private:
    std::vector<int> orderOfBundle_;
    std::vector<Order> orders_;
};

} // namespace dgfs
