// All that depends on what a gas keeps of f: its values at the nodes, or their moments. Every rank
// must call each member.

#pragma once

#include "solver/moments/MomentCorrection.H"
#include "solver/results/FlowWarnings.H"
#include "solver/system/Metric.H"

namespace dgfs
{

class Representation
{
public:
    using Products = Eigen::Matrix<double, 5, 5>;

    virtual ~Representation() = default;

    // The layout of the gas's state, and its norm.
    virtual Metric metric() const = 0;

    // Before the first sweep, and whenever they change.
    virtual void setCollisions(const CollisionSettings& settings, bool collide) = 0;

    struct Sweep
    {
        Shift shift;
        const MomentCorrection* correction; // if one is to follow
        bool counts;                        // `products` is to follow
    };

    // Replaces the gas's state x by P T^-1 S(x), and leaves x in `before`. For a correction, it
    // returns what the new state leaves unbalanced of the equation, as MomentSystem::solve takes
    // it.
    virtual Eigen::MatrixXd sweep(const Sweep& sweep, AlignedVector<double>& before) = 0;

    // To the gas: Grad's series with these coefficients, about the model's states.
    virtual void addMoments(const MomentModel& model, const Eigen::MatrixXd& moments) = 0;

    // These three are for HeldTotals, and concern this rank's part of each region. One that cannot
    // hold momentum and energy gives and takes only the molecules.
    virtual Eigen::MatrixXd startingTotals(int component) = 0; // a column of invariants each

    // The integrals of f times each two invariants.
    virtual Products products(int component, int region) const = 0;

    // f += f times this combination of the invariants.
    virtual void multiply(int component, int region, const Invariants& amounts) = 0;

    // For the log: how collisions are evaluated.
    virtual std::string description() const = 0;

    virtual ResolutionCheck checkResolution() = 0;
};

} // namespace dgfs
