#include "simd/RowKernels.H"
#include "transport/boundaries/BoundaryModel.H"
#include "velocity/Maxwellian.H"

namespace dgfs
{
namespace
{

class DiffuseWall : public BoundaryModel
{
public:
    explicit DiffuseWall(const VelocityGrid& grid)
        : grid_(grid), maxwellian_(grid), arriving_(grid.size()), emitted_(grid.size()),
          kept_(grid.size())
    {
    }

    void emit(const Vector& normal, const BoundaryState& state, double* trace) override
    {
        if (normal != normal_ || state.theta != state_.theta || state.velocity != state_.velocity)
            prepare(normal, state);
        double flux = 0;
        dotRows(arriving_.data(), 1, trace, grid_.size(), &flux);
        for (std::size_t v = 0; v < grid_.size(); ++v)
            trace[v] = kept_[v] * trace[v] + flux * emitted_[v];
    }

private:
    // The wall's Maxwellian, scaled to a flux of 1 on this grid.
    void prepare(const Vector& normal, const BoundaryState& state)
    {
        normal_ = normal;
        state_ = state;
        maxwellian_.set({1, state.velocity - state.velocity.dot(normal) * normal, state.theta});
        double flux = 0;
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const double speed = grid_.velocity(v).dot(normal);
            kept_[v] = speed < 0 ? 0 : 1;
            arriving_[v] = kept_[v] * speed * grid_.weights()[v];
            emitted_[v] = speed < 0 ? maxwellian_[v] : 0;
            flux -= speed * grid_.weights()[v] * emitted_[v];
        }
        const double scale = 1 / flux;
        for (double& value : emitted_) value *= scale;
    }

    const VelocityGrid& grid_;
    Maxwellian maxwellian_;
    Vector normal_ = Vector::Zero();
    BoundaryState state_;
    AlignedVector<double> arriving_, emitted_, kept_;
};

class PartlyDiffuseWall : public BoundaryModel
{
public:
    PartlyDiffuseWall(const VelocityGrid& grid, double accommodation)
        : diffuse_(grid), mirror_(newMirror(grid)), accommodation_(accommodation),
          mirrored_(grid.size())
    {
    }

    void emit(const Vector& normal, const BoundaryState& state, double* trace) override
    {
        std::copy_n(trace, mirrored_.size(), mirrored_.begin());
        mirror_->emit(normal, state, mirrored_.data());
        diffuse_.emit(normal, state, trace);
        for (std::size_t v = 0; v < mirrored_.size(); ++v)
            trace[v] += (1 - accommodation_) * (mirrored_[v] - trace[v]);
    }

private:
    DiffuseWall diffuse_;
    std::unique_ptr<BoundaryModel> mirror_;
    double accommodation_;
    AlignedVector<double> mirrored_;
};

} // namespace

std::unique_ptr<BoundaryModel> newWall(const VelocityGrid& grid, double accommodation)
{
    if (accommodation == 1) return std::make_unique<DiffuseWall>(grid);
    return std::make_unique<PartlyDiffuseWall>(grid, accommodation);
}

} // namespace dgfs
