// The linearised Boltzmann equation, in the solver's own DG form and with its own boundaries,
// projected on Grad's moments about each cell's state. Its unknowns are the moments at each node,
// moment fastest.
#pragma once

#include "solver/discrete/StoredGas.H"
#include "solver/moments/GradBasis.H"
#include "solver/moments/SubdomainSolver.H"

#include <map>

namespace dgfs
{

class MomentSystem
{
public:
    // Assembles and factorises. The gas must outlive it. Every rank must call it.
    MomentSystem(const StoredGas& gas, const DomainSurvey& domain, std::vector<GasState> states);

    // The nodes that one factorisation may hold, and about what all of them take for each node.
    static std::size_t largestPart(int dimension);
    static double bytesPerNode(int dimension, int degree);

    bool usable() const { return solver_->factorised(); }

    const std::vector<GasState>& states() const { return states_; }

    // p / mu
    double collisionRate(int cell) const { return rates_[cell]; }

    // From the moments of a rate of change at the nodes, one column each, to those of the change
    // that removes it.
    void solve(Eigen::MatrixXd& moments) const;

private:
    class Assembler;

    // A side that faces another subdomain.
    struct Cut
    {
        int own = 0, other = 0; // where the two traces start among the cut values
        GasState otherState;
    };

    int numberCuts();
    void exchangeCuts();

    Cut& cutAt(int cell, int side) { return cuts_[{cell, side}]; }

    const StoredGas& gas_;
    int size_;
    std::vector<GasState> states_;
    std::vector<double> rates_;
    double absorption_ = 0, leastRate_ = 0;
    std::vector<int> parts_, firstUnknowns_, partSizes_;
    std::map<std::pair<int, int>, Cut> cuts_;
    std::unique_ptr<SubdomainSolver> solver_;
};

} // namespace dgfs
