// Carries values between a velocity grid, in tensor order, and the uniform grid of the Fourier
// modes. Towards the modes, a quadrature gives the Fourier coefficients; on the way back, the
// series is evaluated. An axis that already is the uniform one is left alone.
#pragma once

#include "simd/MirroredMatrix.H"
#include "velocity/VelocityGrid.H"
#include "collision/RowLayout.H"

#include <optional>

namespace dgfs
{

class ModeGridMap
{
public:
    // The grid must outlive it.
    ModeGridMap(const VelocityGrid& grid, int modes);

    const VelocityGrid& grid() const { return grid_; }

    RowLayout layout() const;

    // The size of the work space that the next two need.
    std::size_t workSize() const { return 2 * largest_; }

    void toModes(const double* tensor, double* uniform, double* work) const;
    void toGrid(const double* uniform, double* tensor, double* work) const;

    // The same for a function of one axis.
    void axisToModes(int axis, const double* values, double* uniform) const;

private:
    // One way along one axis.
    struct Stage
    {
        // Row-major, and empty for the identity. That of z is transposed, as it multiplies from the
        // right.
        std::vector<double> matrix;
        std::optional<MirroredMatrix> mirrored;
    };

    using Stages = std::array<Stage, 3>;

    void apply(const Stages& stages, const std::array<int, 3>& order, std::array<int, 3> shape,
               const std::array<int, 3>& target, const double* in, double* out, double* work) const;

    const VelocityGrid& grid_;
    std::array<int, 3> points_{}, modes_;
    Stages forward_, backward_;
    bool halfOfModes_ = false; // the grid's z is the upper half of the modes' own
    std::size_t largest_ = 1;
};

} // namespace dgfs
