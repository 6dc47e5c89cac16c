// A wall that scatters every molecule diffusely, but brings it only a part of the way to its own
// temperature.

#include "foam/models/dgfsWallModel.H"

namespace Foam
{

class PartlyThermalEmitter : public dgfs::BoundaryModel
{
public:
    PartlyThermalEmitter(const dgfs::VelocityGrid& grid, double accommodation)
        : grid_(grid), accommodation_(accommodation)
    {
    }

    void emit(const dgfs::Vector& normal, const dgfs::BoundaryState& wall, double* f) override
    {
        double arriving = 0, energy = 0;
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const dgfs::Vector c = grid_.velocity(v);
            const double flux = grid_.weights()[v] * std::max(c.dot(normal), 0.0) * f[v];
            arriving += flux;
            energy += flux * (c - wall.velocity).squaredNorm() / 2;
        }

        // A molecule of a Maxwellian carries the energy 2 theta across a plane.
        const double theta = arriving > 0 && energy > 0 ? energy / (2 * arriving) : wall.theta;
        const dgfs::Maxwellian emitted(
            grid_, {1, wall.velocity, theta + accommodation_ * (wall.theta - theta)});

        double leaving = 0;
        for (std::size_t v = 0; v < grid_.size(); ++v)
            leaving -=
                grid_.weights()[v] * std::min(grid_.velocity(v).dot(normal), 0.0) * emitted[v];
        for (std::size_t v = 0; v < grid_.size(); ++v)
            if (grid_.velocity(v).dot(normal) < 0) f[v] = arriving / leaving * emitted[v];
    }

private:
    const dgfs::VelocityGrid& grid_;
    double accommodation_;
};

class PartlyThermalWall : public dgfsWallModel
{
public:
    TypeName("partlyThermal");

    explicit PartlyThermalWall(dgfs::ModelEntries& entries)
        : accommodation_(entries.number("accommodation", {0, 1, "It is a share."}))
    {
    }

    std::unique_ptr<dgfs::BoundaryModel> onGrid(const dgfs::VelocityGrid& grid) const override
    {
        return std::make_unique<PartlyThermalEmitter>(grid, accommodation_);
    }

private:
    double accommodation_;
};

defineTypeNameAndDebug(PartlyThermalWall, 0);
addToRunTimeSelectionTable(dgfsWallModel, PartlyThermalWall, dictionary);

} // namespace Foam
