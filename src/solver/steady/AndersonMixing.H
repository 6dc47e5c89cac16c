// Anderson's (1965) acceleration of a fixed-point iteration x <- G(x), in the form of Walker and Ni
// (2011). It keeps only differences, of G and of the residual G(x) - x, so single precision is
// enough for them. Of the residuals it needs only dot products, and so keeps only a Sketch.
#pragma once

#include "simd/AlignedVector.H"
#include "solver/steady/Sketch.H"

#include <Eigen/Core>
#include <deque>

namespace dgfs
{

class AndersonMixing
{
public:
    // As deep as is of use while the history is small, and then 4 or 3, at half a copy of the
    // vector each.
    static int depthFor(double vectorBytes);

    AndersonMixing(Metric metric, const Communicator& ranks);

    // An array, in which the caller puts G(x) - x.
    float* beginResidual();

    // Takes that residual into the history, and returns its norm.
    double endResidual();

    // The step from G(x) to the best combination of the history, or null while there is none.
    // The caller applies it, and scales it in place if it applies only a part.
    float* extrapolation();

    // Of the last extrapolation, which estimates how far G(x) is from the fixed point.
    double extrapolationNorm() const { return extrapolationNorm_; }

    // The last extrapolation leads back to x, and so would teach nothing new.
    bool stagnant() const { return stagnant_; }

    // The caller does not take the last extrapolation. The history is dropped.
    void decline();

    // After a residual: the step back to where the last extrapolation started. The history is
    // dropped.
    float* retreat();

    // Drops the history, but for the last residual.
    void forget();

    // G is about to change, so the next residual must not be compared with the last.
    void skipDifference();

    // Frees nearly all memory. The next iteration is like the first.
    void release();

private:
    using Array = UnclearedVector<float>;

    Array takeArray();
    void giveBack(Array& array);

    Metric metric_;
    Sketch sketch_;
    const Communicator& ranks_;
    int depth_;
    double extrapolationNorm_ = 0;
    bool stagnant_ = false;

    Array residual_, step_;
    std::deque<Array> mapChanges_;
    Eigen::VectorXd last_; // the sketch of the last residual
    std::deque<Eigen::VectorXd> residualChanges_;
    std::vector<Array> spare_;
    Eigen::MatrixXd gram_;
    Eigen::VectorXd projections_;
};

} // namespace dgfs
