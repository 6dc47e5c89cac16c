#include "collision/compact/SparseTensor.H"

namespace dgfs
{

namespace
{

void append(QuadraticMap& map, int i, int j, int k, double value)
{
    if (map.runs.empty() || map.runs.back().i != i || map.runs.back().j != j)
        map.runs.push_back({i, j, 0});
    map.ks.push_back(k);
    map.values.push_back(value);
    map.runs.back().end = int(map.ks.size());
}

} // namespace

SparseTensor::SparseTensor(const CollisionTensor& tensor, const CollisionKernel& kernel,
                           double theta)
    : rate_(theta, [&](double at) { return at / kernel.viscosity(at); })
{
    std::array<std::vector<double>, 3> entries;
    for (int t = 0; t < 3; ++t)
    {
        const double sampled = theta * std::exp((t - 1) * RateFit::span), own = rate_(sampled);
        entries[t] = tensor.entries(kernel, sampled);
        for (double& entry : entries[t]) entry /= own;
    }

    bool sloped = false;
    for (std::size_t i = 0; i < entries[0].size(); ++i)
        sloped = sloped || std::abs(entries[2][i] - entries[0][i]) > 1e-5;
    std::size_t e = 0;
    tensor.forEachEntry(
        [&](int i, int j, int k)
        {
            // What is dropped is the quadrature's error. So the invariants' rows and the
            // Maxwellian's column are exactly zero.
            const double value = entries[1][e],
                         slope = (entries[2][e] - entries[0][e]) / (2 * RateFit::span);
            ++e;
            if (std::abs(value) > 1e-9) append(values_, i, j, k, value);
            if (sloped && std::abs(slope) > 1e-13) append(slopes_, i, j, k, slope);
        });
}

void SparseTensor::add(const double* a, const double* b, const Lanes& factors, const Lanes& thetas,
                       double* result) const
{
    alignas(64) Lanes aligned = factors;
    values_.add(a, b, aligned.data(), result);
    if (slopes_.runs.empty()) return;
    for (int lane = 0; lane < packetSize; ++lane)
        if (aligned[lane] != 0) aligned[lane] *= rate_.distance(thetas[lane]);
    slopes_.add(a, b, aligned.data(), result);
}

Eigen::MatrixXd SparseTensor::linearPart(int size) const
{
    Eigen::MatrixXd linear = Eigen::MatrixXd::Zero(size, size);
    int e = 0;
    for (const QuadraticMap::Run& run : values_.runs)
        for (; e < run.end; ++e)
            if (run.j == 0) linear(run.i, values_.ks[e]) = values_.values[e];
    return linear;
}

} // namespace dgfs
