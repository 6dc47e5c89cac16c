#include "gas/Distribution.H"

namespace dgfs
{

Distribution::Distribution(const ElementSpace& space, const std::vector<const VelocityGrid*>& grids)
{
    std::size_t total = 0;
    for (const VelocityGrid* grid : grids)
        total += components_.emplace_back(space, *grid, values_, total).size();
    values_.resize(total);
}

} // namespace dgfs
