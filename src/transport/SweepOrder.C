#include "transport/SweepOrder.H"

#include <algorithm>
#include <numeric>

namespace dgfs
{

std::vector<int> sweepOrder(const Mesh& mesh, const std::vector<CellOperators>& cells,
                            const Vector& direction)
{
    const int count = mesh.cellCount();
    const auto leaves = [&](const CellOperators::Side& side)
    { return side.area.dot(direction) > 1e-9 * side.area.norm(); };
    const auto internal = [&](const CellOperators::Side& side)
    { return mesh.faces[side.face].neighbour >= 0; };

    std::vector<int> waiting(count), byHeight(count), ready, order;
    for (const CellOperators& cell : cells)
        for (const CellOperators::Side& side : cell.sides)
            if (internal(side) && leaves(side)) ++waiting[side.neighbour];
    std::iota(byHeight.begin(), byHeight.end(), 0);
    std::stable_sort(
        byHeight.begin(), byHeight.end(),
        [&](int a, int b)
        { return mesh.cellCentres[a].dot(direction) < mesh.cellCentres[b].dot(direction); });
    std::copy_if(byHeight.rbegin(), byHeight.rend(), std::back_inserter(ready),
                 [&](int cell) { return waiting[cell] == 0; });

    // Last in, first out, so that a cell's upwind neighbour is likely still in the cache.
    for (int next = 0; int(order.size()) < count;)
    {
        if (ready.empty())
        {
            while (waiting[byHeight[next]] <= 0) ++next;
            waiting[byHeight[next]] = 0;
            ready.push_back(byHeight[next]);
        }
        order.push_back(ready.back());
        ready.pop_back();
        for (const CellOperators::Side& side : cells[order.back()].sides)
            if (internal(side) && leaves(side) && --waiting[side.neighbour] == 0)
                ready.push_back(side.neighbour);
    }
    return order;
}

} // namespace dgfs
