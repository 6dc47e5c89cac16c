#include "solver/steady/Sketch.H"

#include "simd/FlushDenormals.H"

#include <random>

namespace dgfs
{
namespace
{

constexpr Eigen::Index placeCount = 1 << 15;

} // namespace

Sketch::Sketch(const Metric& metric)
    : rowFactors_(metric.rowWeights.cwiseSqrt()), columnFactors_(metric.columnWeights.cwiseSqrt()),
      size_(std::min(Eigen::Index(metric.size()), placeCount + columnFactors_.size()))
{
    std::mt19937 random; // NOLINT(cert-msc32-c,cert-msc51-cpp): each run must be the same
    for (Eigen::VectorXd* factors : {&rowFactors_, &columnFactors_})
        for (double& factor : *factors) factor *= random() % 2 == 0 ? 1 : -1;
    const bool whole = size_ == Eigen::Index(metric.size());
    for (Eigen::Index row = 0; row < rowFactors_.size(); ++row)
        places_.push_back(whole ? row * columnFactors_.size()
                                : Eigen::Index(random() % placeCount));
}

// The rows are summed in shares that the number of threads does not change.
Sketch::Result Sketch::of(const float* vector) const
{
    const Eigen::Index length = columnFactors_.size(), rows = rowFactors_.size(),
                       share = std::max(rows / 32, 8 * size_ / length) + 1;
    Result result{Eigen::VectorXd::Zero(size_), 0};
#pragma omp parallel for schedule(static, 1) ordered if (rows > share)
    for (Eigen::Index first = 0; first < rows; first += share)
    {
        const FlushDenormals flush;
        Result part{Eigen::VectorXd::Zero(size_), 0};
        for (Eigen::Index row = first; row < std::min(first + share, rows); ++row)
        {
            const float* const values = vector + row * length;
            const double *const factors = columnFactors_.data(), own = rowFactors_[row];
            double *const sums = &part.values[places_[row]], square = 0;
#pragma omp simd reduction(+ : square)
            for (Eigen::Index v = 0; v < length; ++v)
            {
                const double value = own * factors[v] * values[v];
                sums[v] += value;
                square += value * value;
            }
            part.square += square;
        }
#pragma omp ordered
        {
            result.values += part.values;
            result.square += part.square;
        }
    }
    return result;
}

} // namespace dgfs
