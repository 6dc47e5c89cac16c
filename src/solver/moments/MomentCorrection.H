// Near continuum a sweep moves information about one mean free path, and source iteration needs of
// the order of 1 / Kn^2 of them. This estimates the error that a sweep leaves, from its residual,
// by solving the same equations in the space of Grad's moments. The estimate vanishes with the
// residual, so the steady state is not changed.
#pragma once

#include "solver/moments/MomentSystem.H"

namespace dgfs
{

class MomentCorrection
{
public:
    explicit MomentCorrection(StoredGas& gas) : gas_(gas), domain_(gas.problem, gas.ranks) {}

    // Linearises anew if the gas has moved far since the last time, and returns whether it did.
    bool update();

    // After a sweep that added `change` to f, with `source` and `nu` as it used them. Adds the
    // correction to f and to `change`, and overwrites `source`.
    void apply(const double* nu, double* source, float* change);

private:
    Eigen::MatrixXd residualMoments(const double* nu, double* source, const float* change);

    StoredGas& gas_;
    DomainSurvey domain_;
    std::unique_ptr<MomentSystem> system_;
    double densest_ = 0; // of the states of the system
    int age_ = 0, builds_ = 0;
};

} // namespace dgfs
