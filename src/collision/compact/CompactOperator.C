#include "collision/compact/CompactOperator.H"

#include "simd/Decompositions.H"
#include "simd/RowKernels.H"

namespace dgfs
{

CompactOperator::CompactOperator(const CollisionKernel& kernel, const CompactSettings& settings,
                                 bool evenInZ)
    : basis_(settings.degree, evenInZ), tensor_(CollisionTensor(basis_), kernel, settings.theta),
      theta_(settings.theta)
{
    linear_ = blocksOf(tensor_.linearPart(basis_.size()));
    fitFrequency(kernel, settings.uniformFrequency);
    const Eigen::MatrixXd products = CollisionTensor::weightedProducts(basis_, alpha_, beta_);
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
    Lanes factors{}, thetas{};
    for (int lane = 0; lane < packetSize; ++lane)
    {
        factors[lane] = frames[lane].density > 0 ? 1 / frames[lane].density : 0;
        thetas[lane] = frames[lane].theta;
    }

    // Where a polynomial undershoots to a negative density, collisions would drive the gas away
    // from equilibrium. The frame's Maxwellian makes up for it, and changes no invariant's rate.
    thread_local AlignedVector<double> lifted;
    const double* colliding = a;
    if (*std::min_element(a, a + packetSize) < 0)
    {
        lifted.assign(a, a + packetLength());
        for (int lane = 0; lane < packetSize; ++lane) lifted[lane] = std::abs(a[lane]);
        colliding = lifted.data();
    }
    tensor_.add(colliding, colliding, factors, thetas, moments.data());
    unweigh(moments.data(), s);
    for (std::size_t i = 0; i < packetLength(); ++i) s[i] += a[i];
}

} // namespace dgfs
