#include "solver/steady/AndersonMixing.H"
#include "simd/Decompositions.H"
#include "simd/FlushDenormals.H"
#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{

int AndersonMixing::depthFor(double vectorBytes)
{
    constexpr double spareBytes = 150e6;
    return static_cast<int>(std::min(4 + spareBytes / vectorBytes, 30.0));
}

AndersonMixing::AndersonMixing(Metric metric, const Communicator& ranks)
    : metric_(std::move(metric)), ranks_(ranks),
      depth_(depthFor(ranks.maxOf(8.0 * double(metric_.size())))),
      weights_(metric_.columnWeights.begin(), metric_.columnWeights.end())
{
}

AndersonMixing::Array AndersonMixing::takeArray()
{
    if (spare_.empty()) return Array(metric_.size());
    Array array = std::move(spare_.back());
    spare_.pop_back();
    return array;
}

void AndersonMixing::forget()
{
    for (std::deque<Array>* history : {&residualChanges_, &mapChanges_})
        for (; !history->empty(); history->pop_back()) spare_.push_back(std::move(history->back()));
    gram_.resize(0, 0);
}

void AndersonMixing::decline()
{
    forget();
    step_ = Array();
}

float* AndersonMixing::retreat()
{
    // The last change of G leads from the earlier G(x) to this one.
    Array back = std::move(mapChanges_.back());
    mapChanges_.pop_back();
    forget();
    skipDifference();
    for (float& value : back) value = -value;
    return spare_.emplace_back(std::move(back)).data();
}

void AndersonMixing::skipDifference()
{
    residual_ = step_ = Array();
}

float* AndersonMixing::beginResidual()
{
    if (int(residualChanges_.size()) == depth_)
    {
        spare_.push_back(std::move(residualChanges_.front()));
        residualChanges_.pop_front();
        gram_ = gram_.bottomRightCorner(depth_ - 1, depth_ - 1).eval();
    }
    // Unless an extrapolation has already taken its place.
    if (mapChanges_.size() > residualChanges_.size()) mapChanges_.pop_front();
    previous_ = std::move(residual_);
    residual_ = takeArray();
    return residual_.data();
}

double AndersonMixing::endResidual()
{
    // Products of two residuals would overflow single precision without a unit.
    if (unit_ == 0)
        unit_ = ranks_.maxOf(
            Eigen::Map<Eigen::VectorXf>(residual_.data(), Eigen::Index(residual_.size()))
                .cwiseAbs()
                .maxCoeff());
    if (unit_ == 0) return 0;

    const bool first = previous_.empty(), stepped = !step_.empty();
    if (!first)
    {
        residualChanges_.push_back(std::move(previous_));
        mapChanges_.push_back(stepped ? std::move(step_) : takeArray());
        previous_ = step_ = Array();
    }
    const int count = int(residualChanges_.size());
    const std::size_t length = metric_.length();
    const double weightUnit = *std::max_element(weights_.begin(), weights_.end());
    const auto scale = float(1 / unit_), weightScale = float(1 / weightUnit);

    // Summed row by row, in order, so that the number of threads changes nothing.
    Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(2 * count + 1, Eigen::Index(metric_.rows()));
#pragma omp parallel
    {
        const FlushDenormals flush;
        Array weighted(length);
        std::vector<const float*> rows(count + 1);
        const auto project = [&](const float* values, int number, double* results)
        {
            for (std::size_t v = 0; v < length; ++v)
                weighted[v] = (values[v] * scale) * (weights_[v] * weightScale);
            dotVectors(rows.data(), number, weighted.data(), length, results);
        };
#pragma omp for schedule(static)
        for (std::size_t row = 0; row < metric_.rows(); ++row)
        {
            const float* const residual = rows[count] = &residual_[row * length];
            for (int i = 0; i < count; ++i) rows[i] = &residualChanges_[i][row * length];
            double* const results = sums.col(Eigen::Index(row)).data();
            if (!first)
            {
                float *const change = &residualChanges_.back()[row * length],
                             *const map = &mapChanges_.back()[row * length];
                for (std::size_t v = 0; v < length; ++v) change[v] = residual[v] - change[v];
                for (std::size_t v = 0; v < length; ++v)
                    map[v] = stepped ? map[v] + residual[v] : residual[v];
                project(change, count, results + count + 1);
            }
            project(residual, count + 1, results);
            sums.col(Eigen::Index(row)) *=
                metric_.rowWeights[Eigen::Index(row)] * unit_ * weightUnit;
        }
    }
    Eigen::VectorXd total = sums.rowwise().sum();
    ranks_.sum(total.data(), int(total.size()));

    projections_ = total.head(count);
    gram_.conservativeResize(count, count);
    if (!first) gram_.row(count - 1) = gram_.col(count - 1) = total.tail(count);
    return std::sqrt(total[count]);
}

float* AndersonMixing::extrapolation()
{
    const int count = int(mapChanges_.size());
    extrapolationNorm_ = 0;
    if (count == 0) return nullptr;

    // The small ridge stands for the rounding of the history.
    const Eigen::VectorXd scales = gram_.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
    const Eigen::MatrixXd normal = scales.asDiagonal() * gram_ * scales.asDiagonal()
                                   + 1e-8 * Eigen::MatrixXd::Identity(count, count);
    const Eigen::VectorXf factors =
        (-scales.cwiseProduct(solveSymmetric(normal, scales.cwiseProduct(projections_))))
            .cast<float>();

    // Once the history is full, the step takes the place of its oldest entry.
    const bool full = count == depth_;
    if (!full) step_ = takeArray();
    float* const step = full ? mapChanges_.front().data() : step_.data();
    const std::size_t length = metric_.length();
    Eigen::MatrixXd squares(2, metric_.rows()); // of the step, and of the whole move from x
#pragma omp parallel
    {
        const FlushDenormals flush;
        Eigen::VectorXf sum(length);
        const Eigen::VectorXd& weights = metric_.columnWeights;
        std::vector<const float*> rows(count);
#pragma omp for schedule(static)
        for (std::size_t row = 0; row < metric_.rows(); ++row)
        {
            for (int i = 0; i < count; ++i) rows[i] = &mapChanges_[i][row * length];
            combineVectors(rows.data(), factors.data(), count, length, sum.data());
            std::copy_n(sum.data(), length, step + row * length);
            const auto weighed = [&] {
                return metric_.rowWeights[Eigen::Index(row)]
                       * weights.dot(sum.cast<double>().cwiseAbs2());
            };
            squares(0, Eigen::Index(row)) = weighed();
            sum += Eigen::VectorXf::Map(&residual_[row * length], sum.size());
            squares(1, Eigen::Index(row)) = weighed();
        }
    }
    extrapolationNorm_ = std::sqrt(ranks_.sumOf(squares.row(0).sum()));
    stagnant_ = std::sqrt(ranks_.sumOf(squares.row(1).sum())) < 0.1 * extrapolationNorm_;
    if (full)
    {
        step_ = std::move(mapChanges_.front());
        mapChanges_.pop_front();
    }
    return step;
}

} // namespace dgfs
