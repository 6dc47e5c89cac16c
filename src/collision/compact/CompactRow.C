#include "collision/compact/CompactRow.H"

#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{

CompactRow::CompactRow(const VelocityGrid& grid, const CompactOperator& compact)
    : grid_(&grid), operator_(&compact), equilibrium_(grid), order_(compact.basis().degree() + 1),
      rest_(grid.tensorSize()), nu_(rest_.size())
{
    std::size_t largest = 1;
    for (int d = 0; d < 3; ++d) largest *= std::max(grid.axis(d).size(), order_);
    first_.resize(largest);
    second_.resize(largest);

    // In a narrower frame the grid misjudges the high polynomials so badly that they would
    // grow.
    for (int d = 0; d < 3; ++d)
        for (int i = 1; i < grid.axis(d).size(); ++i)
            leastTheta_ = std::max(
                leastTheta_, 0.8 * std::pow(grid.axis(d).nodes[i] - grid.axis(d).nodes[i - 1], 2));
}

GasState CompactRow::usable(const GasState& frame) const
{
    GasState result = representable(*grid_, frame);
    result.theta = std::max(result.theta, leastTheta_);
    return result;
}

double CompactRow::analyse(const double* f, const GasState& frame, double* moments)
{
    grid_->toTensor(f, first_.data());
    equilibrium_.fit(first_.data(), frame);
    equilibrium_.subtractFrom(first_.data(), 1, rest_.data());

    std::array<std::vector<double>, 3> squares, tests;
    for (int d = 0; d < 3; ++d)
    {
        const LineRule& axis = grid_->axis(d);
        tests[d].resize(std::size_t(order_) * axis.size());
        trials_[d].resize(tests[d].size());
        for (int i = 0; i < axis.size(); ++i)
        {
            const double x = (axis.nodes[i] - frame.velocity[d]) / std::sqrt(frame.theta);
            const Eigen::VectorXd h = HermiteBasis::alongAxis(order_ - 1, x);
            squares[d].push_back(operator_->beta() * x * x);
            for (int n = 0; n < order_; ++n)
            {
                // Along z the matrices multiply from the right.
                tests[d][d == 2 ? i * order_ + n : n * axis.size() + i] = axis.weights[i] * h[n];
                trials_[d][d == 2 ? n * axis.size() + i : i * order_ + n] =
                    equilibrium_.shape().factor(d)[i] * h[n];
            }
        }
    }

    double* nu = nu_.data();
    for (const double x : squares[0])
        for (const double y : squares[1])
            for (const double z : squares[2]) *nu++ = operator_->alpha() + x + y + z;

    // Eigen takes the roots in vectors, which the compiler may not.
    auto roots = Eigen::ArrayXd::Map(nu_.data(), Eigen::Index(nu_.size()));
    roots = roots.sqrt();
    for (std::size_t t = 0; t < rest_.size(); ++t) first_[t] = nu_[t] * rest_[t];

    alongAxes(tests, points(), {order_, order_, order_});
    for (int i = 0; i < operator_->basis().size(); ++i)
        moments[std::size_t(i) * packetSize] = second_[placeOf(i)];
    return equilibrium_.state().density;
}

void CompactRow::synthesise(const double* gain, double rate, const Invariants& wanted, double* q)
{
    std::fill_n(first_.begin(), order_ * order_ * order_, 0.0);
    for (int i = 0; i < operator_->basis().size(); ++i)
        first_[placeOf(i)] = gain[std::size_t(i) * packetSize];
    first_[0] -= rate * equilibrium_.state().density;
    alongAxes(trials_, {order_, order_, order_}, points());

    for (std::size_t t = 0; t < rest_.size(); ++t)
        second_[t] = nu_[t] * (second_[t] - rate * rest_[t]);
    equilibrium_.conserve(second_.data(), wanted);
    grid_->toRow(second_.data(), q);
}

void CompactRow::alongAxes(const std::array<std::vector<double>, 3>& matrices,
                           const std::array<int, 3>& from, const std::array<int, 3>& to)
{
    multiplyRows(matrices[0].data(), first_.data(), second_.data(), to[0], from[0],
                 from[1] * from[2]);
    for (std::size_t i = 0; i < std::size_t(to[0]); ++i)
        multiplyRows(matrices[1].data(), &second_[i * from[1] * from[2]],
                     &first_[i * to[1] * from[2]], to[1], from[1], from[2]);
    multiplyRows(first_.data(), matrices[2].data(), second_.data(), to[0] * to[1], from[2], to[2]);
}

} // namespace dgfs
