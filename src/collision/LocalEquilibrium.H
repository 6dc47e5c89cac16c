// The local Maxwellian M of one distribution, and the two things that the collision operator does
// with it. All arrays are in tensor order, where M's separate factors make these cheap.
#pragma once

#include "velocity/Maxwellian.H"
#include "velocity/Moments.H"

namespace dgfs
{

class LocalEquilibrium
{
public:
    explicit LocalEquilibrium(const VelocityGrid& grid);

    // Where f is too ragged to have a Maxwellian (a polynomial's undershoot, a vacuum), a nearby
    // one is taken. Conservation does not depend on which.
    void fit(const double* f);

    // With the density of f, but the velocity and theta of a frame that the grid can represent.
    void fit(const double* f, const GasState& frame);

    const GasState& state() const { return state_; }

    // Of unit density.
    const Maxwellian& shape() const { return shape_; }

    // remainder = (f - M) scale
    void subtractFrom(const double* f, double scale, double* remainder) const;

    // Removes from q the multiple of M (1, c, c^2) that carries its mass, momentum and energy, but
    // for the wanted integrals of 1, x and x^2, with x the velocity in M's frame. Returns the size
    // of that defect, in molecules / m^3 s.
    double conserve(double* q, const Invariants& wanted = Invariants::Zero());

private:
    void setState(const GasState& state);

    // The integrals of 1, x and x^2 times the values, with x = (c - centre) / width.
    Invariants integrate(const double* values, const Vector& centre, double width);

    const VelocityGrid* grid_;
    GasState state_;
    Maxwellian shape_;
    std::vector<double> powers_, planes_;
    Eigen::ArrayXd shapePlane_; // the product of its factors in y and z
};

} // namespace dgfs
