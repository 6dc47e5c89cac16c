// The equations of every steady run and every implicit step, as R(x) = G(x) - x = 0. Here x is the
// gas's state, and
//
//     G(x) = P T^-1 S(x), with the moment correction, and with the totals restored.
//
// S is the local source, T is the transport with its boundaries, and P is what the gas keeps of f.
// Every rank must call each member.

#pragma once

#include "collision/CollisionBackend.H"
#include "solver/system/HeldTotals.H"

namespace dgfs
{

// Of the kind that the resolution asks for.
std::unique_ptr<DiscreteGas> newGas(const Problem& problem, const Resolution& resolution,
                                    const Communicator& ranks, double time);

class KineticSystem
{
public:
    struct Settings
    {
        CollisionSettings collision;
        bool collisionless = false;
        bool correction = false;
    };

    // The gas must outlive it. Its totals are taken as they are now.
    KineticSystem(DiscreteGas& gas, const Settings& settings, const BackendHints& hints = {});

    void configure(const Settings& settings);

    void setShift(const Shift& shift) { shift_ = shift; }

    const Shift& shift() const { return shift_; }

    // Fits the preconditioner to x, and returns whether that has changed it. It stays so until the
    // next call.
    bool freeze() { return correction_ && correction_->update(shift_); }

    // r = R(x). It leaves x as it is.
    Restraint residual(float* r);

    // After that: dr = R'(x) dx. It is taken by a difference, and so needs double precision.
    void tangent(const double* dx, double* dr);

    // After either: x becomes G(x).
    void advance() { gas_.changeState().swap(other_); }

    // Adds the step to x, or as much of it as is safe, and scales it to what was added.
    void move(float* step);

    Representation& form() { return *form_; }

    bool holdsShock() const { return held_.holdsShock(); }

private:
    // Leaves G(x) in the gas, and x in the other array.
    Restraint map();

    DiscreteGas& gas_;
    std::unique_ptr<Representation> form_;
    HeldTotals held_;
    std::optional<MomentCorrection> correction_;
    Shift shift_;
    AlignedVector<double> other_;
};

} // namespace dgfs
