#include "gas/Gas.H"

#include <stdexcept>

namespace dgfs
{

Gas::Gas(std::vector<Species> species) : species_(std::move(species))
{
    for (const Species& one : species_)
    {
        mass_ += one.moleFraction * one.mass;
        heatCapacity_ += one.moleFraction * (3 + one.internalDegreesOfFreedom) / 2;
    }
}

const CollisionKernel& Gas::onlyKernel() const
{
    if (species_.size() != 1)
        throw std::logic_error("A mixture has more than one collision kernel");
    return *species_[0].kernel;
}

} // namespace dgfs
