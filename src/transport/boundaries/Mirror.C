#include "transport/boundaries/BoundaryModel.H"
#include "transport/boundaries/WallFrame.H"
#include "velocity/Interpolation.H"
#include "simd/Decompositions.H"
#include "velocity/Maxwellian.H"
#include "velocity/Moments.H"

namespace dgfs
{
namespace
{

// A mirror normal to an axis maps the grid onto itself. At any other angle the local Maxwellian,
// which is its own image, is split off, the rest is interpolated, and the fluxes are then set
// right.
class Mirror : public BoundaryModel
{
public:
    explicit Mirror(const VelocityGrid& grid)
        : grid_(grid), maxwellian_(grid), equilibrium_(grid.size()), rest_(grid.size())
    {
    }

    void emit(const Vector& normal, const BoundaryState&, double* trace) override
    {
        if ((normal - normal_).norm() > 1e-9) prepare(normal);
        if (isAlongAnAxis(normal))
        {
            for (std::size_t i = 0; i < entering_.size(); ++i)
                trace[entering_[i]] = images_.valueAt(i, trace);
            return;
        }

        GasState state = representable(grid_, stateOf(invariants(grid_, trace)));
        state.velocity -= state.velocity.dot(normal) * normal;
        maxwellian_.set({1, state.velocity, state.theta});
        maxwellian_.fillRow(equilibrium_.data());
        for (std::size_t v = 0; v < grid_.size(); ++v)
            rest_[v] = trace[v] - state.density * equilibrium_[v];
        for (std::size_t i = 0; i < entering_.size(); ++i)
            trace[entering_[i]] =
                state.density * equilibrium_[entering_[i]] + images_.valueAt(i, rest_.data());
        cancelFluxes(normal, state, trace);
    }

private:
    void prepare(const Vector& normal)
    {
        normal_ = normal;
        entering_.clear();
        images_ = {};
        for (int v = 0; v < int(grid_.size()); ++v)
        {
            const Vector c = grid_.velocity(v);
            if (c.dot(normal) >= 0) continue;
            entering_.push_back(v);
            images_.add(grid_, c - 2 * c.dot(normal) * normal, false);
        }
    }

    // A mirror passes nothing that is even in the normal velocity. This adds the Maxwellian times
    // such polynomials to what enters, until that holds for mass, momentum and energy, and, as
    // errors add up over many reflections, also for the stress and the heat flux of the departure
    // from equilibrium.
    void cancelFluxes(const Vector& normal, const GasState& state, double* trace) const
    {
        using Terms = Eigen::Matrix<double, 9, 1>;
        const Tensor scaled = wallFrame(normal) / std::sqrt(state.theta);
        const double odd = grid_.evenInZ() ? 0 : 1;
        const auto basis = [&](std::size_t v)
        {
            const Vector c = scaled * (grid_.velocity(v) - state.velocity);
            const double s = c.y(), t = c.z(), square = c.squaredNorm();
            return Terms(1, s, odd * t, square, s * s, odd * s * t, t * t, s * square,
                         odd * t * square);
        };

        Terms net = Terms::Zero();
        Eigen::Matrix<double, 9, 9> gram = Eigen::Matrix<double, 9, 9>::Zero();
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const Terms psi = basis(v);
            const double carried = grid_.weights()[v] * grid_.velocity(v).dot(normal);
            net.head<4>() += carried * trace[v] * psi.head<4>();
            net.tail<5>() += carried * (trace[v] - state.density * equilibrium_[v]) * psi.tail<5>();
            if (carried < 0)
                gram.noalias() -= (carried * equilibrium_[v] * psi).lazyProduct(psi.transpose());
        }

        // The pivoted factorisation passes over the rows that an even grid leaves empty.
        const Terms amounts = solveSymmetric(gram, net);
        for (const int v : entering_) trace[v] += equilibrium_[v] * amounts.dot(basis(v));
    }

    const VelocityGrid& grid_;
    Maxwellian maxwellian_;
    AlignedVector<double> equilibrium_, rest_;

    Vector normal_ = Vector::Zero();
    std::vector<int> entering_;
    RowInterpolation images_;
};

} // namespace

std::unique_ptr<BoundaryModel> newMirror(const VelocityGrid& grid)
{
    return std::make_unique<Mirror>(grid);
}

} // namespace dgfs
