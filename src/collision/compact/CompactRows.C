#include "collision/compact/CompactRows.H"

#include "collision/LocalEquilibrium.H"
#include "simd/FlushDenormals.H"
#include "simd/RowKernels.H"

namespace dgfs
{
namespace
{

// One row's way to its coefficients and back, axis by axis. Both are of the departure from its
// Maxwellian.
class CompactRow
{
public:
    CompactRow(const VelocityGrid& grid, const CompactOperator& compact)
        : grid_(&grid), operator_(&compact), equilibrium_(grid),
          order_(compact.basis().degree() + 1), rest_(grid.tensorSize()), nu_(rest_.size())
    {
        std::size_t largest = 1;
        for (int d = 0; d < 3; ++d) largest *= std::max(grid.axis(d).size(), order_);
        first_.resize(largest);
        second_.resize(largest);

        // In a narrower frame the grid misjudges the high polynomials so badly that they would
        // grow.
        for (int d = 0; d < 3; ++d)
            for (int i = 1; i < grid.axis(d).size(); ++i)
                leastTheta_ =
                    std::max(leastTheta_,
                             0.8 * std::pow(grid.axis(d).nodes[i] - grid.axis(d).nodes[i - 1], 2));
    }

    // Leaves the moments of nu times the departure in one lane of packets.
    GasState analyse(const double* f, double* moments)
    {
        grid_->toTensor(f, first_.data());
        equilibrium_.fit(first_.data(), leastTheta_);
        equilibrium_.subtractFrom(first_.data(), 1, rest_.data());
        const GasState& frame = equilibrium_.state();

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
                    tests[d][d == 2 ? i * order_ + n : n * axis.size() + i] =
                        axis.weights[i] * h[n];
                    trials_[d][d == 2 ? n * axis.size() + i : i * order_ + n] =
                        equilibrium_.shape().factor(d)[i] * h[n];
                }
            }
        }

        double* nu = nu_.data();
        for (const double x : squares[0])
            for (const double y : squares[1])
                for (const double z : squares[2]) *nu++ = std::sqrt(operator_->alpha() + x + y + z);
        for (std::size_t t = 0; t < rest_.size(); ++t) first_[t] = nu_[t] * rest_[t];

        alongAxes(tests, points(), {order_, order_, order_});
        for (int i = 0; i < operator_->basis().size(); ++i)
            moments[std::size_t(i) * packetSize] = second_[placeOf(i)];
        return frame;
    }

    void synthesise(const double* s, double* q)
    {
        const GasState& frame = equilibrium_.state();
        std::fill_n(first_.begin(), order_ * order_ * order_, 0.0);
        for (int i = 0; i < operator_->basis().size(); ++i)
            first_[placeOf(i)] = s[std::size_t(i) * packetSize];
        first_[0] -= frame.density;
        alongAxes(trials_, {order_, order_, order_}, points());

        const double rate = std::abs(frame.density) * operator_->rate(frame.theta);
        for (std::size_t t = 0; t < rest_.size(); ++t)
            second_[t] = rate * nu_[t] * (second_[t] - rest_[t]);
        equilibrium_.conserve(second_.data());
        grid_->toRow(second_.data(), q);
    }

private:
    std::array<int, 3> points() const
    {
        return {grid_->axis(0).size(), grid_->axis(1).size(), grid_->axis(2).size()};
    }

    int placeOf(int i) const
    {
        const auto [x, y, z] = operator_->basis().powers(i);
        return (x * order_ + y) * order_ + z;
    }

    // From the first array to the second.
    void alongAxes(const std::array<std::vector<double>, 3>& matrices,
                   const std::array<int, 3>& from, const std::array<int, 3>& to)
    {
        multiplyRows(matrices[0].data(), first_.data(), second_.data(), to[0], from[0],
                     from[1] * from[2]);
        for (std::size_t i = 0; i < std::size_t(to[0]); ++i)
            multiplyRows(matrices[1].data(), &second_[i * from[1] * from[2]],
                         &first_[i * to[1] * from[2]], to[1], from[1], from[2]);
        multiplyRows(first_.data(), matrices[2].data(), second_.data(), to[0] * to[1], from[2],
                     to[2]);
    }

    const VelocityGrid* grid_;
    const CompactOperator* operator_;
    LocalEquilibrium equilibrium_;
    int order_;
    double leastTheta_ = 0;
    std::array<std::vector<double>, 3> trials_;
    AlignedVector<double> rest_, nu_, first_, second_;
};

} // namespace

void CompactRows::evaluate(const double* f, double* q, std::size_t count) const
{
#pragma omp parallel
    {
        const FlushDenormals flush;
        std::vector<CompactRow> rows(packetSize, CompactRow(grid_, operator_));
        AlignedVector<double> moments(operator_.packetLength()), a(moments.size()),
            s(moments.size());
        std::array<GasState, packetSize> frames;

#pragma omp for schedule(dynamic)
        for (std::size_t first = 0; first < count; first += packetSize)
        {
            const int lanes = int(std::min<std::size_t>(packetSize, count - first));
            for (int lane = 0; lane < lanes; ++lane)
                frames[lane] =
                    rows[lane].analyse(f + (first + lane) * grid_.size(), &moments[lane]);
            operator_.unweigh(moments.data(), a.data());
            for (int lane = 0; lane < lanes; ++lane)
            {
                a[lane] += frames[lane].density;
                frames[lane].density = std::abs(frames[lane].density);
            }
            operator_.source(frames, a.data(), s.data());
            for (int lane = 0; lane < lanes; ++lane)
                rows[lane].synthesise(&s[lane], q + (first + lane) * grid_.size());
        }
    }
}

} // namespace dgfs
