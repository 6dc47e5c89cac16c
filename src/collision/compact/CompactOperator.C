#include "collision/compact/CompactOperator.H"

#include "collision/compact/CollisionTensor.H"
#include "simd/Decompositions.H"
#include "simd/RowKernels.H"

namespace dgfs
{
namespace
{

// The kernel is sampled at the reference theta, and this far to each side in its logarithm.
constexpr double thetaSpan = 0.35;

void append(QuadraticMap& map, int i, int j, int k, double value)
{
    if (map.runs.empty() || map.runs.back().i != i || map.runs.back().j != j)
        map.runs.push_back({i, j, 0});
    map.ks.push_back(k);
    map.values.push_back(value);
    map.runs.back().end = int(map.ks.size());
}

} // namespace

CompactOperator::CompactOperator(const CollisionKernel& kernel, const CompactSettings& settings,
                                 bool evenInZ)
    : basis_(settings.degree, evenInZ), theta_(settings.theta)
{
    const CollisionTensor tensor(basis_);
    std::array<std::vector<double>, 3> entries;
    Vector logs;
    for (int t = 0; t < 3; ++t)
    {
        const double sampled = theta_ * std::exp((t - 1) * thetaSpan),
                     own = sampled / kernel.viscosity(sampled);
        logs[t] = std::log(own);
        entries[t] = tensor.entries(kernel, sampled);
        for (double& entry : entries[t]) entry /= own;
    }
    logRate_ = {logs[1], (logs[2] - logs[0]) / (2 * thetaSpan),
                (logs[2] - 2 * logs[1] + logs[0]) / (2 * thetaSpan * thetaSpan)};

    Eigen::MatrixXd linear = Eigen::MatrixXd::Zero(basis_.size(), basis_.size());
    bool sloped = false;
    for (std::size_t i = 0; i < entries[0].size(); ++i)
        sloped = sloped || std::abs(entries[2][i] - entries[0][i]) > 1e-5;

    std::size_t e = 0;
    tensor.forEachEntry(
        [&](int i, int j, int k)
        {
            // What is dropped is the quadrature's error. So the invariants' rows and the
            // Maxwellian's column are exactly zero, and a power law has no slope.
            const double value = entries[1][e],
                         slope = (entries[2][e] - entries[0][e]) / (2 * thetaSpan);
            ++e;
            if (std::abs(value) > 1e-9) append(tensor_, i, j, k, value);
            if (sloped && std::abs(slope) > 1e-13) append(tensorSlope_, i, j, k, slope);
            if (j == 0) linear(i, k) = value;
        });
    linear_ = blocksOf(linear);

    fitFrequency(kernel, settings.uniformFrequency);
    const Eigen::MatrixXd products = tensor.weightedProducts(alpha_, beta_);
    products_ = blocksOf(products);
    inverseProducts_ = blocksOf(inverseOf(products));
}

// By least squares on nu^2, over the molecules that carry stress and heat.
void CompactOperator::fitFrequency(const CollisionKernel& kernel, bool uniform)
{
    const int beyondBasis = basis_.degree() / 2 * 2 + 2;
    const LineRule speeds = gaussLegendre(40, 0, 10);
    std::vector<double> rates;
    for (const double g : speeds.nodes)
        rates.push_back(kernel.transportRate(std::sqrt(theta_) * g, beyondBasis) / rate(theta_));

    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(2, 2), right = Eigen::MatrixXd::Zero(2, 1);
    for (const double x : midpoints(20, 0, 5).nodes)
    {
        double nu = 0;
        for (int i = 0; i < speeds.size(); ++i)
        {
            const double g = speeds.nodes[i];
            nu += speeds.weights[i] * rates[i] * g / (x * std::sqrt(2 * M_PI))
                  * (std::exp(-(g - x) * (g - x) / 2) - std::exp(-(g + x) * (g + x) / 2));
        }
        const double weight = x * x * (1 + x * x) * std::exp(-x * x / 2);
        const Eigen::Vector2d terms(1, x * x);
        normal += weight * terms * terms.transpose();
        right += weight * nu * nu * terms;
    }
    const Eigen::MatrixXd fit = solveSymmetric(normal, right);
    const bool usable = !uniform && fit(0) > 0 && fit(1) > 0;
    alpha_ = usable ? fit(0) : right(0) / normal(0, 0);
    beta_ = usable ? fit(1) : 0;
}

double CompactOperator::rate(double theta) const
{
    const double x = std::log(theta / theta_);
    return std::exp(
        logRate_[0]
        + x * (logRate_[1] + std::clamp(x, -2 * thetaSpan, 2 * thetaSpan) * logRate_[2]));
}

CompactOperator::Blocks CompactOperator::blocksOf(const Eigen::MatrixXd& matrix) const
{
    Blocks blocks(basis_.parityCount());
    for (int parity = 0; parity < basis_.parityCount(); ++parity)
        for (int i = basis_.firstOfParity(parity); i < basis_.firstOfParity(parity + 1); ++i)
            for (int j = basis_.firstOfParity(parity); j < basis_.firstOfParity(parity + 1); ++j)
                blocks[parity].push_back(matrix(i, j));
    return blocks;
}

void CompactOperator::multiplyBlocks(const Blocks& blocks, const double* in, double* out) const
{
    for (int parity = 0; parity < basis_.parityCount(); ++parity)
    {
        const int count = basis_.countOfParity(parity),
                  at = basis_.firstOfParity(parity) * packetSize;
        multiplyRows(blocks[parity].data(), in + at, out + at, count, count, packetSize);
    }
}

void CompactOperator::source(const std::array<GasState, packetSize>& frames, const double* a,
                             double* s) const
{
    thread_local AlignedVector<double> moments;
    moments.assign(packetLength(), 0);
    alignas(64) double factors[packetSize];
    for (int lane = 0; lane < packetSize; ++lane)
        factors[lane] = frames[lane].density > 0 ? 1 / frames[lane].density : 0;
    tensor_.add(a, factors, moments.data());

    for (int lane = 0; lane < packetSize && !tensorSlope_.runs.empty(); ++lane)
        if (factors[lane] > 0)
            factors[lane] *=
                std::clamp(std::log(frames[lane].theta / theta_), -2 * thetaSpan, 2 * thetaSpan);
    tensorSlope_.add(a, factors, moments.data());

    unweigh(moments.data(), s);
    for (std::size_t i = 0; i < packetLength(); ++i) s[i] += a[i];
}

} // namespace dgfs
