// Anderson's (1965) acceleration of a fixed-point iteration f <- G(f), in the form of Walker and Ni
// (2011). It keeps only differences, of G and of the residual G(f) - f, so single precision is
// enough for them.
#pragma once

#include "element/ElementSpace.H"
#include "transport/Communicator.H"
#include "velocity/VelocityGrid.H"

#include <deque>

namespace dgfs
{

class AndersonMixing
{
public:
    // As deep as is of use while the history is small, and then 4, at one copy of f each.
    static int depthFor(double distributionBytes);

    AndersonMixing(const ElementSpace& space, const VelocityGrid& grid, const Communicator& ranks);

    // A cleared array, to which the caller adds G(f) - f.
    float* beginResidual();

    // Takes that residual into the history, and returns its L2 norm in space and velocity.
    double endResidual();

    // The step from G(f) to the best combination of the history, or null while there is none.
    // The caller applies it, and scales it in place if it applies only a part.
    float* extrapolation();

    // Of the last extrapolation, which estimates how far G(f) is from the fixed point.
    double extrapolationNorm() const { return extrapolationNorm_; }

    // Drops the history, but for the last residual.
    void forget();

    // G is about to change, so the next residual must not be compared with the last.
    void skipDifference();

    double norm(const double* values) const;

private:
    using Array = UnclearedVector<float>;

    Array takeArray();

    double weightOf(std::size_t node) const { return space_.squareVolume(node) / volume_; }

    const ElementSpace& space_;
    const VelocityGrid& grid_;
    const Communicator& ranks_;
    int depth_;
    double volume_ = 0, unit_ = 0, extrapolationNorm_ = 0;
    Array weights_;

    Array residual_, previous_, step_;
    std::deque<Array> residualChanges_, mapChanges_;
    std::vector<Array> spare_;
    Eigen::MatrixXd gram_;
    Eigen::VectorXd projections_;
};

} // namespace dgfs
