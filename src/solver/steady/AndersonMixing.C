#include "solver/steady/AndersonMixing.H"
#include "simd/Decompositions.H"
#include "simd/FlushDenormals.H"
#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{

int AndersonMixing::depthFor(double vectorBytes)
{
    constexpr double spareBytes = 80e6;
    return vectorBytes > 1e9 ? 3 : static_cast<int>(std::min(4 + spareBytes / vectorBytes, 30.0));
}

AndersonMixing::AndersonMixing(Metric metric, const Communicator& ranks)
    : metric_(std::move(metric)), sketch_(metric_), ranks_(ranks),
      depth_(depthFor(ranks.maxOf(8.0 * double(metric_.size()))))
{
}

AndersonMixing::Array AndersonMixing::takeArray()
{
    if (spare_.empty()) return Array(metric_.size());
    Array array = std::move(spare_.back());
    spare_.pop_back();
    return array;
}

void AndersonMixing::giveBack(Array& array)
{
    if (!array.empty()) spare_.push_back(std::move(array));
    array = Array();
}

void AndersonMixing::forget()
{
    for (Array& array : mapChanges_) giveBack(array);
    mapChanges_.clear();
    residualChanges_.clear();
    gram_.resize(0, 0);
}

void AndersonMixing::decline()
{
    forget();
    giveBack(step_);
}

float* AndersonMixing::retreat()
{
    // The last change of G leads from the earlier G(x) to this one.
    Array back = std::move(mapChanges_.back());
    forget();
    skipDifference();
    for (float& value : back) value = -value;
    return spare_.emplace_back(std::move(back)).data();
}

void AndersonMixing::skipDifference()
{
    last_.resize(0);
    giveBack(step_);
}

void AndersonMixing::release()
{
    forget();
    skipDifference();
    residual_ = Array();
    spare_.clear();
}

float* AndersonMixing::beginResidual()
{
    if (int(residualChanges_.size()) == depth_)
    {
        residualChanges_.pop_front();
        gram_ = gram_.bottomRightCorner(depth_ - 1, depth_ - 1).eval();
    }
    // Unless an extrapolation has already taken its place.
    if (mapChanges_.size() > residualChanges_.size())
    {
        giveBack(mapChanges_.front());
        mapChanges_.pop_front();
    }
    if (residual_.empty()) residual_ = takeArray();
    return residual_.data();
}

double AndersonMixing::endResidual()
{
    const auto [sketched, square] = sketch_.of(residual_.data());
    const bool first = last_.size() == 0;
    if (!first)
    {
        const bool stepped = !step_.empty();
        residualChanges_.emplace_back(sketched - last_);
        Array& map = mapChanges_.emplace_back(stepped ? std::move(step_) : takeArray());
        step_ = Array();
#pragma omp parallel for schedule(static)
        for (std::size_t i = 0; i < map.size(); ++i)
            map[i] = stepped ? map[i] + residual_[i] : residual_[i];
    }
    last_ = sketched;

    const int count = int(residualChanges_.size());
    Eigen::VectorXd sums = Eigen::VectorXd::Constant(2 * count + 1, square);
    for (int i = 0; i < count; ++i)
    {
        sums[i] = residualChanges_[i].dot(last_);
        sums[count + i] = residualChanges_[i].dot(residualChanges_.back());
    }
    ranks_.sum(sums.data(), int(sums.size()));
    projections_ = sums.head(count);
    gram_.conservativeResize(count, count);
    if (!first) gram_.row(count - 1) = gram_.col(count - 1) = sums.segment(count, count);
    return std::sqrt(sums[sums.size() - 1]);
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
