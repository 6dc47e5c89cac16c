#include "velocity/BkwSolution.H"

namespace dgfs
{
namespace
{

// Fills the row with a Gaussian of variance K theta times polynomial(x), x = (c - u)^2 / (2 K
// theta).
template <class Polynomial>
void fillGaussianTimes(const VelocityGrid& grid, const GasState& state, double K, double* row,
                       Polynomial polynomial)
{
    const double variance = K * state.theta,
                 peak = state.density / std::pow(2 * M_PI * variance, 1.5);
    for (std::size_t v = 0; v < grid.size(); ++v)
    {
        const double x = (grid.velocity(v) - state.velocity).squaredNorm() / (2 * variance);
        row[v] = peak * std::exp(-x) * polynomial(x);
    }
}

} // namespace

void fillBkw(const VelocityGrid& grid, const GasState& state, double K, double* row)
{
    fillGaussianTimes(grid, state, K, row, [K](double x) { return 1 + (1 - K) / K * (x - 1.5); });
}

void fillBkwSlope(const VelocityGrid& grid, const GasState& state, double K, double* row)
{
    fillGaussianTimes(grid, state, K, row,
                      [K](double x) { return (1 - K) / (K * K) * (x * x - 5 * x + 3.75); });
}

} // namespace dgfs
