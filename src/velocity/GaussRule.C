#include "velocity/GaussRule.H"

#include "simd/Decompositions.H"

#include <array>
#include <cmath>

namespace dgfs
{

namespace
{

LineRule findGaussLegendre(int n, double from, double to)
{
    LineRule rule{std::vector<double>(n), std::vector<double>(n)};
    const double half = (to - from) / 2, middle = (to + from) / 2;
    for (int i = 0; i < (n + 1) / 2; ++i)
    {
        double x = 2 * i + 1 == n ? 0 : std::cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
        for (int step = 0; step < 6; ++step)
        {
            const double value = std::legendre(n, x);
            slope = n * (std::legendre(n - 1, x) - x * value) / (1 - x * x);
            x -= value / slope;
        }
        rule.nodes[i] = middle - half * x;
        rule.nodes[n - 1 - i] = middle + half * x;
        rule.weights[i] = rule.weights[n - 1 - i] = 2 * half / ((1 - x * x) * slope * slope);
    }
    return rule;
}

} // namespace

LineRule gaussLegendre(int n, double from, double to)
{
    // Every face and every cell asks for one of these.
    static const std::array<LineRule, 4> common{
        findGaussLegendre(1, 0, 1), findGaussLegendre(2, 0, 1), findGaussLegendre(3, 0, 1),
        findGaussLegendre(4, 0, 1)};
    return n >= 1 && n <= 4 && from == 0 && to == 1 ? common[n - 1]
                                                    : findGaussLegendre(n, from, to);
}

LineRule gaussRuleOf(const LineRule& fine, int n)
{
    const Eigen::ArrayXd x = Eigen::ArrayXd::Map(fine.nodes.data(), fine.size()),
                         weights = Eigen::ArrayXd::Map(fine.weights.data(), fine.size());
    Eigen::ArrayXd now = (weights / weights.sum()).sqrt(), before = Eigen::ArrayXd::Zero(x.size());
    Eigen::MatrixXd jacobi = Eigen::MatrixXd::Zero(n, n);
    for (int i = 0; i < n; ++i)
    {
        jacobi(i, i) = (x * now * now).sum();
        const Eigen::ArrayXd next =
            (x - jacobi(i, i)) * now - (i > 0 ? jacobi(i, i - 1) : 0) * before;
        const double norm = std::sqrt((next * next).sum());
        if (i + 1 < n) jacobi(i + 1, i) = norm;
        before = now;
        now = next / norm;
    }

    const Eigenpairs eigen = eigenpairsOf(jacobi);
    LineRule rule;
    for (int i = 0; i < n; ++i)
    {
        rule.nodes.push_back(eigen.values[i]);
        rule.weights.push_back(weights.sum() * std::pow(eigen.vectors(0, i), 2));
    }
    return rule;
}

LineRule midpoints(int n, double from, double to)
{
    const double step = (to - from) / n;
    LineRule rule{{}, std::vector<double>(n, step)};
    for (int i = 0; i < n; ++i) rule.nodes.push_back((from + to) / 2 + (i - (n - 1) / 2.0) * step);
    return rule;
}

std::vector<double> lagrangeValues(const std::vector<double>& nodes, double x)
{
    std::vector<double> values(nodes.size(), 1);
    for (std::size_t i = 0; i < nodes.size(); ++i)
        for (std::size_t j = 0; j < nodes.size(); ++j)
            if (j != i) values[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    return values;
}

std::vector<double> lagrangeSlopes(const std::vector<double>& nodes, double x)
{
    const int n = static_cast<int>(nodes.size());
    std::vector<double> slopes(n);
    for (int j = 0; j < n; ++j)
    {
        std::vector<double> others = nodes;
        others.erase(others.begin() + j);
        const std::vector<double> values = lagrangeValues(others, x);
        for (int i = 0; i < n; ++i)
            if (i != j) slopes[i] += values[i < j ? i : i - 1] / (nodes[i] - nodes[j]);
    }
    return slopes;
}

} // namespace dgfs
