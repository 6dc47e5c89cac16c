#include "solver/GradBasis.H"
#include "simd/RowKernels.H"

namespace dgfs
{

double GradBasis::relaxation(int a)
{
    constexpr double prandtl = 2.0 / 3,
                     rates[] = {0, 0, 0, 0, 1, 1, 1, prandtl, prandtl, 0, 1, 1, prandtl};
    return rates[a];
}

GradBasis::GradBasis(const VelocityGrid& grid)
    : grid_(&grid), size_(sizeOn(grid)), maxwellian_(grid), tests_(size_ * grid.size()),
      trials_(tests_.size()), product_(grid.size())
{
}

void GradBasis::set(const GasState& state)
{
    maxwellian_.set({1, state.velocity, state.theta});
    const double scale = 1 / std::sqrt(state.theta), sixth = 1 / std::sqrt(6.0),
                 tenth = 1 / std::sqrt(10.0), twelfth = 1 / std::sqrt(12.0);
    const std::size_t length = grid_->size();
    for (std::size_t v = 0; v < length; ++v)
    {
        const Vector c = (grid_->velocity(v) - state.velocity) * scale;
        const double x = c.x(), y = c.y(), z = c.z(), square = c.squaredNorm(),
                     heat = (square - 5) * tenth;
        const double psi[] = {1,
                              x,
                              y,
                              (square - 3) * sixth,
                              x * y,
                              (x * x - y * y) / 2,
                              (square - 3 * z * z) * twelfth,
                              x * heat,
                              y * heat,
                              z,
                              x * z,
                              y * z,
                              z * heat};
        const double weight = grid_->weights()[v], equilibrium = maxwellian_[v];
        for (int a = 0; a < size_; ++a)
        {
            tests_[a * length + v] = weight * psi[a];
            trials_[a * length + v] = equilibrium * psi[a];
        }
    }
}

Eigen::VectorXd GradBasis::project(const double* row) const
{
    Eigen::VectorXd sums(size_);
    dotRows(tests_.data(), size_, row, grid_->size(), sums.data());
    return sums;
}

Eigen::MatrixXd GradBasis::project(const double* factor, const double* rows)
{
    Eigen::MatrixXd matrix(size_, size_);
    for (int b = 0; b < size_; ++b, rows += product_.size())
    {
        for (std::size_t v = 0; v < product_.size(); ++v) product_[v] = factor[v] * rows[v];
        matrix.col(b) = project(product_.data());
    }
    return matrix;
}

} // namespace dgfs
