#include "solver/moments/GradBasis.H"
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
      trials_(tests_.size()), equilibrium_(grid.size()), ones_(grid.size(), 1)
{
}

void GradBasis::set(const GasState& state)
{
    setTests(state);
    setTrials(state);
}

void GradBasis::setTests(const GasState& state)
{
    fill(state, grid_->weights(), tests_.data());
}

void GradBasis::setTrials(const GasState& state)
{
    maxwellian_.set({1, state.velocity, state.theta});
    maxwellian_.fillRow(equilibrium_.data());
    fill(state, equilibrium_.data(), trials_.data());
}

void GradBasis::fill(const GasState& state, const double* factor, double* rows) const
{
    using Packet = Eigen::Array<double, packetSize, 1>;
    const double scale = 1 / std::sqrt(state.theta), sixth = 1 / std::sqrt(6.0),
                 tenth = 1 / std::sqrt(10.0), twelfth = 1 / std::sqrt(12.0);
    const std::size_t length = grid_->size();
    for (std::size_t v = 0; v < length; v += packetSize)
    {
        const auto scaled = [&](int d) -> Packet
        { return (Packet::Map(grid_->component(d) + v) - state.velocity[d]) * scale; };
        const auto row = [&](std::size_t a) { return Packet::Map(rows + a * length + v); };
        const Packet x = scaled(0), y = scaled(1), z = scaled(2), one = Packet::Map(factor + v);
        const Packet square = x * x + y * y + z * z, heat = one * (square - 5) * tenth;
        row(0) = one;
        row(1) = one * x;
        row(2) = one * y;
        row(3) = one * (square - 3) * sixth;
        row(4) = one * x * y;
        row(5) = one * (x * x - y * y) * 0.5;
        row(6) = one * (square - 3 * z * z) * twelfth;
        row(7) = x * heat;
        row(8) = y * heat;
        if (grid_->evenInZ()) continue;
        row(9) = one * z;
        row(10) = one * x * z;
        row(11) = one * y * z;
        row(12) = z * heat;
    }
}

Eigen::VectorXd GradBasis::project(const double* row) const
{
    return projectRows(nullptr, row, 1);
}

Eigen::MatrixXd GradBasis::project(const double* factor, const double* rows)
{
    return projectRows(factor, rows, size_);
}

Eigen::MatrixXd GradBasis::projectRows(const double* factor, const double* rows, int count) const
{
    Eigen::MatrixXd matrix(size_, count);
    crossRows(tests_.data(), size_, factor ? factor : ones_.data(), rows, count, grid_->size(),
              matrix.data());
    return matrix;
}

} // namespace dgfs
