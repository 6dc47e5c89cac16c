#include "transport/boundaries/TurnedFaces.H"

#include "simd/Decompositions.H"
#include "velocity/Maxwellian.H"
#include "velocity/Moments.H"
#include <utility>

namespace dgfs
{

TurnedFaces::TurnedFaces(const ElementSpace& space, const std::vector<Patch>& patches,
                         const VelocityGrid& grid, const Communicator& ranks)
    : space_(space), grid_(grid), patches_(patches),
      exchange_(space.mesh(), patches, ranks, [](const Patch& patch) { return patch.turned(); })
{
    std::size_t size = 0;
    for (int face = 0; face < int(space.mesh().faces.size()); ++face)
    {
        const int patch = space.mesh().faces[face].patch;
        if (patch < 0 || !patches[patch].turned()) continue;
        faces_.push_back(face);
        places_[face] = std::exchange(size, size + space.faceRule(face).size() * grid.size());
        if (const auto [sources, added] = sources_.try_emplace(patch); added)
            for (std::size_t v = 0; v < grid.size(); ++v)
                sources->second.add(grid,
                                    patches[patch].rotation.value_or(Tensor::Identity()).transpose()
                                        * grid.velocity(v),
                                    false);
    }
    own_.resize(size);
    partners_.resize(size);
}

void TurnedFaces::take(const std::function<void(int, double*)>& fill)
{
    if (faces_.empty()) return;
    const auto count = [&](int face) { return space_.faceRule(face).size() * grid_.size(); };
    for (const int face : faces_)
    {
        fill(face, &own_[places_[face]]);
        if (const int partner = space_.mesh().faces[face].partner; partner >= 0)
            std::copy_n(&own_[places_[face]], count(face), &partners_[places_[partner]]);
    }
    exchange_.swap(
        count, [&](int face) { return &own_[places_[face]]; },
        [&](int face, const double* rows)
        { std::copy_n(rows, count(face), &partners_[places_[face]]); });
}

void TurnedFaces::emit(int face, int q, double* trace) const
{
    const int patch = space_.mesh().faces[face].patch;
    const Tensor rotation = patches_[patch].rotation.value_or(Tensor::Identity());
    const Vector normal = space_.faceRule(face).normals[q],
                 otherNormal = -rotation.transpose() * normal;
    const std::size_t length = grid_.size(), at = places_.at(face) + q * length;
    const double* const partner = &partners_[at];

    Invariants both = invariants(grid_, partner);
    both.segment<3>(1) = rotation * both.segment<3>(1);
    const GasState state = representable(grid_, stateOf((both + invariants(grid_, &own_[at])) / 2));
    const Maxwellian here(grid_, {1, state.velocity, state.theta}),
        there(grid_, {1, rotation.transpose() * state.velocity, state.theta});

    using Terms = Eigen::Matrix<double, 13, 1>;
    const double odd = grid_.evenInZ() ? 0 : 1, scale = 1 / std::sqrt(state.theta);
    const auto basis = [&](const Vector& c)
    {
        const Vector x = scale * (c - state.velocity);
        const double square = x.squaredNorm();
        return Terms(1, x.x(), x.y(), odd * x.z(), x.x() * x.x(), x.y() * x.y(), x.z() * x.z(),
                     x.x() * x.y(), odd * x.x() * x.z(), odd * x.y() * x.z(), x.x() * square,
                     x.y() * square, odd * x.z() * square);
    };

    AlignedVector<double> rest(length);
    Terms missing = Terms::Zero();
    for (std::size_t v = 0; v < length; ++v)
    {
        rest[v] = partner[v] - state.density * there[v];
        if (const double speed = grid_.velocity(v).dot(otherNormal); speed > 0)
            missing += grid_.weights()[v] * speed * rest[v] * basis(rotation * grid_.velocity(v));
    }

    const RowInterpolation& sources = sources_.at(patch);
    Eigen::Matrix<double, 13, 13> gram = Eigen::Matrix<double, 13, 13>::Zero();
    for (std::size_t v = 0; v < length; ++v)
    {
        const double speed = -grid_.velocity(v).dot(normal);
        if (speed <= 0) continue;
        const Terms psi = basis(grid_.velocity(v));
        const double value = sources.valueAt(v, rest.data()), carried = grid_.weights()[v] * speed;
        trace[v] = state.density * here[v] + value;
        missing -= carried * value * psi;
        gram.noalias() += (carried * here[v] * psi).lazyProduct(psi.transpose());
    }
    const Terms amounts = solveSymmetric(gram, missing);
    for (std::size_t v = 0; v < length; ++v)
        if (grid_.velocity(v).dot(normal) < 0)
            trace[v] += here[v] * amounts.dot(basis(grid_.velocity(v)));
}

} // namespace dgfs
