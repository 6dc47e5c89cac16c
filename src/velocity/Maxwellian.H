// The discrete Maxwellian: a product of three Gaussians, each adjusted so that the grid's
// quadrature returns exactly the density, velocity and temperature that were asked for. Walls,
// initial states and the collision operator all use it, so a gas in equilibrium with its walls
// stays there to round-off on any grid. A state that the grid cannot resolve keeps only its density
// exact. On a spherical grid it is the Maxwellian itself, scaled to the exact density.
#pragma once

#include "velocity/VelocityGrid.H"

namespace dgfs
{

class Maxwellian
{
public:
    explicit Maxwellian(const VelocityGrid& grid);
    Maxwellian(const VelocityGrid& grid, const GasState& state);

    void set(const GasState& state);

    // The Gaussian on the stored points of one axis. The first carries the density.
    const std::vector<double>& factor(int d) const { return factors_[d]; }

    double operator[](std::size_t v) const
    {
        if (!values_.empty()) return values_[v];
        const auto [i, j, k] = grid_->indices(v);
        return factors_[0][i] * factors_[1][j] * factors_[2][k];
    }

    void fillRow(double* row) const;

private:
    void sample(const GasState& state);

    const VelocityGrid* grid_;
    std::vector<double> values_; // on a spherical grid

    std::array<std::vector<double>, 3> factors_;
};

// The nearest state that has a usable Maxwellian on the grid: its centre inside, and its width
// between the spacing and the extent.
GasState representable(const VelocityGrid& grid, GasState state);

} // namespace dgfs
