#include "transport/boundaries/BoundaryModel.H"
#include "velocity/Maxwellian.H"
#include "velocity/Moments.H"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include <algorithm>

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
        if (stencilSize_ == 1)
        {
            for (std::size_t i = 0; i < entering_.size(); ++i)
                trace[entering_[i]] = trace[sources_[i]];
            return;
        }

        GasState state = representable(grid_, stateOf(invariants(grid_, trace)));
        state.velocity -= state.velocity.dot(normal) * normal;
        maxwellian_.set({1, state.velocity, state.theta});
        maxwellian_.fillRow(equilibrium_.data());
        for (std::size_t v = 0; v < grid_.size(); ++v)
            rest_[v] = trace[v] - state.density * equilibrium_[v];
        for (std::size_t i = 0, e = 0; i < entering_.size(); ++i)
        {
            double value = state.density * equilibrium_[entering_[i]];
            for (int j = 0; j < stencilSize_; ++j, ++e) value += weights_[e] * rest_[sources_[e]];
            trace[entering_[i]] = value;
        }
        cancelFluxes(normal, state, trace);
    }

private:
    struct Stencil
    {
        int first;
        std::vector<double> weights;
    };

    // Cubic, and zero beyond the grid.
    Stencil stencil(int d, double c) const
    {
        const std::vector<double>& nodes = grid_.axis(d).nodes;
        const int above = int(std::lower_bound(nodes.begin(), nodes.end(), c) - nodes.begin());
        const int first = std::clamp(above - 2, 0, int(nodes.size()) - 4);
        if (c < nodes.front() || c > nodes.back()) return {first, std::vector<double>(4, 0)};
        return {first, lagrangeValues({nodes.begin() + first, nodes.begin() + first + 4}, c)};
    }

    void prepare(const Vector& normal)
    {
        normal_ = normal;
        entering_.clear();
        sources_.clear();
        weights_.clear();
        const Eigen::Array<bool, 3, 1> moves = normal.array().abs() > 1e-9;
        stencilSize_ = moves.count() == 1 ? 1 : 1 << (2 * moves.count());
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const Vector c = grid_.velocity(v), image = c - 2 * c.dot(normal) * normal;
            if (c.dot(normal) >= 0) continue;
            entering_.push_back(int(v));

            std::array<Stencil, 3> along;
            for (int d = 0; d < 3; ++d)
            {
                const int own = grid_.indices(v)[d];
                along[d] = moves[d] && stencilSize_ > 1
                               ? stencil(d, image[d])
                               : Stencil{moves[d] ? grid_.axis(d).size() - 1 - own : own, {1}};
            }
            for (int i = 0; i < int(along[0].weights.size()); ++i)
                for (int j = 0; j < int(along[1].weights.size()); ++j)
                    for (int k = 0; k < int(along[2].weights.size()); ++k)
                    {
                        sources_.push_back(grid_.rowIndex(along[0].first + i, along[1].first + j,
                                                          along[2].first + k));
                        weights_.push_back(along[0].weights[i] * along[1].weights[j]
                                           * along[2].weights[k]);
                    }
        }
    }

    // A mirror passes nothing that is even in the normal velocity. This adds the Maxwellian times such
    // polynomials to what enters, until that holds for mass, momentum and energy, and, as errors add up over
    // many reflections, also for the stress and the heat flux of the departure from equilibrium.
    void cancelFluxes(const Vector& normal, const GasState& state, double* trace) const
    {
        using Terms = Eigen::Matrix<double, 9, 1>;
        const Vector second = normal.z() == 0 ? Vector::UnitZ() : normal.unitOrthogonal(), first = normal.cross(second);
        const double scale = 1 / std::sqrt(state.theta), odd = grid_.evenInZ() ? 0 : 1;
        const auto basis = [&](std::size_t v)
        {
            const Vector c = scale * (grid_.velocity(v) - state.velocity);
            const double s = c.dot(first), t = c.dot(second), square = c.squaredNorm();
            return Terms(1, s, odd * t, square, s * s, odd * s * t, t * t, s * square, odd * t * square);
        };

        Terms net = Terms::Zero();
        Eigen::Matrix<double, 9, 9> gram = Eigen::Matrix<double, 9, 9>::Zero();
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const Terms psi = basis(v);
            const double carried = grid_.weights()[v] * grid_.velocity(v).dot(normal);
            net.head<4>() += carried * trace[v] * psi.head<4>();
            net.tail<5>() += carried * (trace[v] - state.density * equilibrium_[v]) * psi.tail<5>();
            if (carried < 0) gram.noalias() -= (carried * equilibrium_[v] * psi).lazyProduct(psi.transpose());
        }

        // The pivoted factorisation passes over the rows that an even grid leaves empty.
        const Terms amounts = gram.ldlt().solve(net);
        for (const int v : entering_) trace[v] += equilibrium_[v] * amounts.dot(basis(v));
    }

    const VelocityGrid& grid_;
    Maxwellian maxwellian_;
    AlignedVector<double> equilibrium_, rest_;

    Vector normal_ = Vector::Zero();
    int stencilSize_ = 1;
    std::vector<int> entering_, sources_;
    std::vector<double> weights_;
};

} // namespace

std::unique_ptr<BoundaryModel> newMirror(const VelocityGrid& grid)
{
    return std::make_unique<Mirror>(grid);
}

} // namespace dgfs
