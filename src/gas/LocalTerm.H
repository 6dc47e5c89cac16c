// A term on the right side of Boltzmann's equation that acts at each point alone, beside the
// collisions. It is given in the Hermite moments of f. The solver carries it from there to every
// kind of grid, to the moment correction, and to the balances.

#pragma once

#include "velocity/HermiteBasis.H"

#include <memory>

namespace dgfs
{

class LocalTerm
{
public:
    using Frames = std::array<GasState, packetSize>;

    virtual ~LocalTerm() = default;

    // rates += the moments of the term, from those of one component's f. Both arrays have a packet
    // for each polynomial, with a lane for each frame. The term must keep the number of molecules.
    virtual void add(int component, const HermiteBasis& basis, const Frames& frames,
                     const double* moments, double* rates) const = 0;

    // About the highest rate at which it changes a gas of this theta, in 1 / s.
    virtual double rate(double theta) const = 0;
};

class LocalTerms : public std::vector<std::shared_ptr<const LocalTerm>>
{
public:
    // rates = the sum of all.
    void evaluate(int component, const HermiteBasis& basis, const LocalTerm::Frames& frames,
                  const double* moments, double* rates) const
    {
        std::fill_n(rates, basis.size() * packetSize, 0.0);
        for (const auto& term : *this) term->add(component, basis, frames, moments, rates);
    }
};

} // namespace dgfs
