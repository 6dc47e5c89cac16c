#include "collision/LocalEquilibrium.H"
#include "simd/RowKernels.H"

#include <Eigen/Cholesky>

namespace dgfs
{

LocalEquilibrium::LocalEquilibrium(const VelocityGrid& grid)
    : grid_(&grid), shape_(grid), powers_(std::size_t(3) * grid.axis(0).size()),
      planes_(std::size_t(3) * grid.axis(1).size() * grid.axis(2).size()),
      shapePlane_(Eigen::ArrayXd::Zero(Eigen::Index(planes_.size() / 3)))
{
}

Invariants LocalEquilibrium::integrate(const double* values, const Vector& centre, double width)
{
    const LineRule &xs = grid_->axis(0), &ys = grid_->axis(1), &zs = grid_->axis(2);
    const int nx = xs.size(), plane = ys.size() * zs.size();
    const double scale = 1 / width;
    for (int i = 0; i < nx; ++i)
    {
        const double x = (xs.nodes[i] - centre.x()) * scale;
        powers_[i] = xs.weights[i];
        powers_[nx + i] = xs.weights[i] * x;
        powers_[2 * nx + i] = xs.weights[i] * x * x;
    }
    multiplyRows(powers_.data(), values, planes_.data(), 3, nx, plane);

    Invariants sums = Invariants::Zero();
    for (int j = 0, at = 0; j < ys.size(); ++j)
    {
        for (int k = 0; k < zs.size(); ++k, ++at)
        {
            const double y = (ys.nodes[j] - centre.y()) * scale,
                         z = (zs.nodes[k] - centre.z()) * scale, m = planes_[at];
            sums += ys.weights[j] * zs.weights[k]
                    * Invariants(m, planes_[plane + at], m * y, m * z,
                                 planes_[2 * plane + at] + m * (y * y + z * z));
        }
    }
    if (grid_->evenInZ()) sums[3] = 0;
    return sums;
}

void LocalEquilibrium::fit(const double* f)
{
    Invariants densities = integrate(f, Vector::Zero(), 1);
    densities[4] /= 2;
    setState(representable(*grid_, stateOf(densities)));
}

void LocalEquilibrium::fit(const double* f, const GasState& frame)
{
    setState({integrate(f, Vector::Zero(), 1)[0], frame.velocity, frame.theta});
}

void LocalEquilibrium::setState(const GasState& state)
{
    state_ = state;
    shape_.set({1, state_.velocity, state_.theta});

    double* value = shapePlane_.data();
    for (const double y : shape_.factor(1))
        for (const double z : shape_.factor(2)) *value++ = y * z;
}

void LocalEquilibrium::subtractFrom(const double* f, double scale, double* remainder) const
{
    const Eigen::Index size = shapePlane_.size();
    for (const double x : shape_.factor(0))
    {
        Eigen::ArrayXd::Map(remainder, size) =
            (Eigen::ArrayXd::Map(f, size) - state_.density * x * shapePlane_) * scale;
        f += size;
        remainder += size;
    }
}

double LocalEquilibrium::conserve(double* q, const Invariants& wanted)
{
    const double width = std::sqrt(state_.theta);
    const Invariants defect = integrate(q, state_.velocity, width) - wanted;
    const auto scaled = [&](int d, std::size_t i)
    { return (grid_->axis(d).nodes[i] - state_.velocity[d]) / width; };

    std::array<PowerMeans, 3> means{};
    for (int d = 0; d < 3; ++d)
        means[d] =
            powerMeans(grid_->axisPoints(d), shape_.factor(d).data(), state_.velocity[d], width);
    Invariants a;
    matchInvariants(means.data(), defect.data(), a.data());
    const auto along = [&](int d, std::size_t i)
    { return scaled(d, i) * (a[d + 1] + a[4] * scaled(d, i)); };
    const Eigen::Index size = shapePlane_.size();
    auto polynomial = Eigen::ArrayXd::Map(planes_.data(), size);
    const int ny = grid_->axis(1).size(), nz = grid_->axis(2).size();
    for (int k = 0; k < nz; ++k) polynomial[k] = a[0] + along(2, k);
    for (Eigen::Index j = ny - 1; j >= 0; --j)
        polynomial.segment(j * nz, nz) = polynomial.head(nz) + along(1, j);
    for (int i = 0; i < grid_->axis(0).size(); ++i, q += size)
        Eigen::ArrayXd::Map(q, size) -=
            shape_.factor(0)[i] * shapePlane_ * (polynomial + along(0, i));
    return std::abs(defect[0]);
}

} // namespace dgfs
