#include "gas/Distribution.H"

namespace dgfs
{

Distribution::Distribution(const ElementSpace& space,
                           const std::vector<VelocityGridSettings>& grids)
{
    std::size_t total = 0;
    for (const VelocityGridSettings& grid : grids)
        total += components_.emplace_back(space, grid).size();
    values_.resize(total);

    double* next = values_.data();
    for (Component& component : components_)
    {
        component.values_ = next;
        next += component.size();
    }
}

} // namespace dgfs
