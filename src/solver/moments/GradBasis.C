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

Eigen::MatrixXd GradBasis::inHermite(const HermiteBasis& basis)
{
    // Four Gauss points for the weight exp(-x^2 / 2) are exact for the products of two cubics.
    const double inner = std::sqrt(3 - std::sqrt(6.0)), outer = std::sqrt(3 + std::sqrt(6.0));
    const std::array<double, 4> nodes{-outer, -inner, inner, outer};
    const int count = basis.evenInZ() ? 9 : 13;
    Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(count, basis.size());
    for (int q = 0; q < 64; ++q)
    {
        const Vector x(nodes[q & 3], nodes[q >> 2 & 3], nodes[q >> 4]);
        const double weight = 1 / (64 * x.prod() * x.prod());
        const Eigen::VectorXd h = basis.valuesAt(x);
        gradPolynomials(x.x(), x.y(), x.z(), weight, count,
                        [&](int a, double value)
                        {
                            for (int i = 0; i < basis.size(); ++i)
                                if (const auto [p, r, s] = basis.powers(i); p + r + s <= 3)
                                    rows(a, i) += value * h[i];
                        });
    }
    return rows;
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
    const double scale = 1 / std::sqrt(state.theta);
    const std::size_t length = grid_->size();
    for (std::size_t v = 0; v < length; v += packetSize)
    {
        const auto scaled = [&](int d) -> Packet
        { return (Packet::Map(grid_->component(d) + v) - state.velocity[d]) * scale; };
        gradPolynomials<Packet>(scaled(0), scaled(1), scaled(2), Packet::Map(factor + v), size_,
                                [&](std::size_t a, const Packet& value)
                                { Packet::Map(rows + a * length + v) = value; });
    }
}

Eigen::MatrixXd GradBasis::projectRows(const double* factor, const double* rows, int count) const
{
    Eigen::MatrixXd matrix(size_, count);
    crossRows(tests_.data(), size_, factor ? factor : ones_.data(), rows, count, grid_->size(),
              matrix.data());
    return matrix;
}

} // namespace dgfs
