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
        : grid_(grid), maxwellian_(grid.size()), arriving_(grid.size()), emitted_(grid.size()),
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

    std::optional<Reemission> reemission(const Vector& normal,
                                         const BoundaryState& state) const override
    {
        return Reemission{{0, state.velocity - state.velocity.dot(normal) * normal, state.theta},
                          1};
    }

private:
    // The wall's Maxwellian, scaled to a flux of 1 on this grid.
    void prepare(const Vector& normal, const BoundaryState& state)
    {
        const Vector sliding = state.velocity - state.velocity.dot(normal) * normal;
        if (state.theta != state_.theta || sliding != sliding_)
            Maxwellian(grid_, {1, sliding, state.theta}).fillRow(maxwellian_.data());
        normal_ = normal;
        state_ = state;
        sliding_ = sliding;

        const double *cx = grid_.component(0), *cy = grid_.component(1), *cz = grid_.component(2),
                     *weights = grid_.weights();
        const double nx = normal.x(), ny = normal.y(), nz = normal.z();
        double flux = 0;
#pragma omp simd reduction(+ : flux)
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const double speed = nx * cx[v] + ny * cy[v] + nz * cz[v], carried = speed * weights[v],
                         kept = speed < 0 ? 0 : 1, emitted = (1 - kept) * maxwellian_[v];
            kept_[v] = kept;
            arriving_[v] = kept * carried;
            emitted_[v] = emitted;
            flux -= carried * emitted;
        }
        const double scale = 1 / flux;
        for (double& value : emitted_) value *= scale;
    }

    const VelocityGrid& grid_;
    AlignedVector<double> maxwellian_;
    Vector normal_ = Vector::Zero(), sliding_ = Vector::Zero();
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
