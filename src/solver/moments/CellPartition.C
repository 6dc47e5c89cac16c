#include "solver/moments/CellPartition.H"

#include <algorithm>
#include <numeric>
#include <set>

namespace dgfs
{
namespace
{

using Cells = std::vector<int>;

struct Halves
{
    Cells low, separator,
        high; // the separator is the layer of the low half that touches the high one
};

// Across the axis that gives the smallest separator.
Halves halve(const Mesh& mesh, const std::vector<CellOperators>& cells, Cells part)
{
    Halves best;
    for (int d = 0; d < mesh.dimension; ++d)
    {
        const auto height = [&](int cell)
        { return mesh.cellCentres[cell][d] + 1e-6 * genericHeight(mesh.cellCentres[cell]); };
        std::sort(part.begin(), part.end(), [&](int a, int b) { return height(a) < height(b); });

        const auto middle = part.begin() + std::ptrdiff_t(part.size() + 1) / 2;
        const std::set<int> high(middle, part.end());
        Halves halves{{}, {}, {middle, part.end()}};
        for (auto cell = part.begin(); cell != middle; ++cell)
        {
            const std::vector<CellOperators::Side>& sides = cells[*cell].sides;
            const bool touches = std::any_of(sides.begin(), sides.end(),
                                             [&](const CellOperators::Side& side)
                                             { return high.count(side.neighbour) > 0; });
            (touches ? halves.separator : halves.low).push_back(*cell);
        }
        if (d == 0 || halves.separator.size() < best.separator.size()) best = halves;
    }
    return best;
}

void dissect(const Mesh& mesh, const std::vector<CellOperators>& cells, const Cells& part,
             Cells& order)
{
    const Halves halves = part.size() > 2 ? halve(mesh, cells, part) : Halves{{}, part, {}};
    for (const Cells* half : {&halves.low, &halves.high})
        if (!half->empty()) dissect(mesh, cells, *half, order);
    order.insert(order.end(), halves.separator.begin(), halves.separator.end());
}

} // namespace

std::vector<std::vector<int>>
partitionCells(const Mesh& mesh, const std::vector<CellOperators>& cells, std::size_t largestPart)
{
    std::vector<Cells> parts, waiting{Cells(cells.size())};
    std::iota(waiting[0].begin(), waiting[0].end(), 0);
    while (!waiting.empty())
    {
        const Cells part = std::move(waiting.back());
        waiting.pop_back();
        std::size_t nodes = 0;
        for (const int cell : part) nodes += cells[cell].size;
        if (nodes <= largestPart || part.size() == 1)
        {
            dissect(mesh, cells, part, parts.emplace_back());
            continue;
        }
        Halves halves = halve(mesh, cells, part);
        halves.low.insert(halves.low.end(), halves.separator.begin(), halves.separator.end());
        waiting.push_back(halves.low);
        waiting.push_back(halves.high);
    }
    return parts;
}

} // namespace dgfs
