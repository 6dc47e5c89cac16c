// The linearised Boltzmann equation, in the solver's own DG form and with its own boundaries,
// projected on Grad's moments about each cell's state. The unknowns of a cell are the moments at
// each node, moment fastest.

#pragma once

#include "element/CellIntegrals.H"
#include "solver/discrete/DiscreteGas.H"
#include "solver/moments/GradFluxes.H"
#include "transport/boundaries/BoundaryModel.H"

namespace dgfs
{

// One cell's part: a sum of products of a matrix in space and one in the moments.
struct MomentCell
{
    struct Term
    {
        Eigen::MatrixXd inSpace;
        GradMatrix inMoments;
    };

    // The block of unknowns with this many moments that terms of one shape add up to.
    static Eigen::MatrixXd sum(const std::vector<Term>& terms, int moments);

    CellIntegrals integrals;
    std::vector<Term> terms; // of its own unknowns

    // For each facet of each side that leads to another cell, on any rank.
    std::vector<std::vector<GradMatrix>> outflows;
};

class MomentModel
{
public:
    // The gas must outlive it. Every rank must call it.
    MomentModel(const DiscreteGas& gas, const DomainSurvey& domain, std::vector<GasState> states,
                double timeRate);

    const DiscreteGas& gas() const { return gas_; }

    const std::vector<GasState>& states() const { return states_; }

    int moments() const { return GradBasis::sizeOn(gas_.grid()); }

    // The frame of the test functions.
    GasState testFrame() const { return {1, Vector::Zero(), gas_.resolution.referenceTheta}; }

    // How far a molecule of the cell flies between collisions, roughly.
    double freePath(int cell) const { return std::sqrt(states_[cell].theta) / rates_[cell]; }

    // From a change of the tested moments in a cell, to the rate at which collisions undo it.
    Eigen::MatrixXd relaxation(int cell) const;

    // One thread's work space.
    class Assembler
    {
    public:
        explicit Assembler(const MomentModel& model);

        MomentCell cell(int number);

    private:
        GradMatrix boundaryFlux(int cell, int face, const CellIntegrals::Facet& facet);
        GradMatrix fluxByDifferences(int cell, int patch, const Vector& normal,
                                     const BoundaryState& state);

        const MomentModel& model_;
        const DiscreteGas& gas_;
        GradBasis basis_;
        AlignedVector<double> speeds_, base_, responses_;
        std::vector<std::unique_ptr<BoundaryModel>> boundaries_;
    };

private:
    void findRates(const DomainSurvey& domain);

    const DiscreteGas& gas_;
    GradFluxes fluxes_;
    std::vector<GasState> states_;
    std::vector<double> rates_; // p / mu
    double absorption_ = 0, leastRate_ = 0;
};

} // namespace dgfs
