// A map G from one state x of a gas to the next, whose fixed point is the steady state. The gas
// holds x. Every rank must call each member.

#pragma once

#include "solver/moments/MomentCorrection.H"
#include "solver/steady/AndersonMixing.H"
#include "solver/steady/Schedule.H"

#include <stdexcept>

namespace dgfs
{

// An implicit step in time adds rate (target - f) to the steady equation. The target is laid out as
// the gas's values are.
struct TimeTerm
{
    double rate = 0;
    const double* target = nullptr;
};

class SteadyMap
{
public:
    virtual ~SteadyMap() = default;

    // The layout of x, and its norm.
    virtual Metric metric() const = 0;
    virtual const double* state() const = 0;

    virtual void setState(const float* values) = 0;

    // Before the first application, and whenever the stage changes.
    virtual void enter(const Stage& stage) = 0;

    virtual void setTimeTerm(const TimeTerm& term) = 0;

    // Fits the map to the present state, and returns whether that has changed it.
    virtual bool adapt() = 0;

    // Replaces x by G(x), and adds the difference to `change`.
    virtual Restraint apply(float* change) = 0;

    // Adds the step to x, or as much of it as is safe, and scales it to what was added.
    virtual void move(float* step) = 0;

    // For the log: how collisions are evaluated, and signs that the resolution is too low.
    virtual std::string description() const = 0;
    virtual std::vector<std::string> warnings() = 0;

    // What the search for those has measured, if it is worth a line.
    virtual std::string selfCheck() const { return {}; }

    virtual bool holdsShock() const { return false; }
};

} // namespace dgfs
