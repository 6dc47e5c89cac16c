#include "transport/boundaries/WallModel.H"

#include "transport/boundaries/BoundaryModel.H"

namespace dgfs
{
namespace
{

class MaxwellModel : public WallModel
{
public:
    explicit MaxwellModel(double accommodation) : accommodation_(accommodation) {}

    std::string name() const override
    {
        return specular() ? "specular" : diffuse() ? "diffuse" : "Maxwell";
    }

    std::unique_ptr<BoundaryModel> onGrid(const VelocityGrid& grid) const override
    {
        return specular() ? newMirror(grid) : newWall(grid, accommodation_);
    }

    bool specular() const override { return accommodation_ == 0; }

    bool diffuse() const override { return accommodation_ == 1; }

    double internalAccommodation() const override { return accommodation_; }

    std::optional<double> mirroredShare() const override { return 1 - accommodation_; }

private:
    double accommodation_;
};

class CercignaniLampisModel : public WallModel
{
public:
    explicit CercignaniLampisModel(const Accommodation& accommodation)
        : accommodation_(accommodation)
    {
    }

    std::string name() const override { return "CercignaniLampis"; }

    std::unique_ptr<BoundaryModel> onGrid(const VelocityGrid& grid) const override
    {
        return newCercignaniLampisWall(grid, accommodation_);
    }

    // That of the translational energy, half of which is in the normal motion.
    double internalAccommodation() const override
    {
        return (accommodation_.normal + accommodation_.tangential * (2 - accommodation_.tangential))
               / 2;
    }

private:
    Accommodation accommodation_;
};

} // namespace

std::shared_ptr<const WallModel> maxwellWall(double accommodation)
{
    return std::make_shared<MaxwellModel>(accommodation);
}

std::shared_ptr<const WallModel> cercignaniLampisWall(const Accommodation& accommodation)
{
    // At both ends of its range it is Maxwell's wall, which costs less.
    const bool alike = accommodation.normal == accommodation.tangential;
    if (alike && (accommodation.normal == 0 || accommodation.normal == 1))
        return maxwellWall(accommodation.normal);
    return std::make_shared<CercignaniLampisModel>(accommodation);
}

} // namespace dgfs
