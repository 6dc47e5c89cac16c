// The map for a stored f: solve (nu + c . grad) f_new = Q(f) + nu f with one upwind sweep, correct
// it in the space of the moments if the gas is dense, and restore what the domain conserves.

#pragma once

#include "solver/discrete/GasFrequency.H"
#include "solver/discrete/CollisionTerm.H"
#include "solver/moments/MomentCorrection.H"
#include "solver/steady/HeldTotals.H"
#include "solver/steady/SteadyMap.H"

namespace dgfs
{

class SourceIteration : public SteadyMap
{
public:
    // The gas must outlive it. Its totals are taken as they are now.
    SourceIteration(StoredGas& gas, const BackendHints& hints);

    Metric metric() const override;

    const double* state() const override { return gas_.f().data(); }

    void setState(const float* values) override
    {
        std::copy_n(values, gas_.f().size(), gas_.changeF().data());
    }

    void setTimeTerm(const TimeTerm& term) override { time_ = term; }

    void enter(const Stage& stage) override;

    bool adapt() override { return correction_ && correction_->update({time_.rate, pseudoRate_}); }

    Restraint apply(float* change) override;
    void move(float* step) override;

    std::string description() const override { return term_->description(); }

    std::vector<std::string> warnings() override;

    bool holdsShock() const override { return held_.holdsShock(); }

private:
    // The row of a component in a cell.
    double* nuOf(int component, int cell)
    {
        return &nu_[(std::size_t(gas_.problem.gas.speciesOf(component)) * gas_.space.cellCount()
                     + cell)
                    * gas_.grid().size()];
    }

    void formSource();
    Eigen::MatrixXd residualMoments(const float* change);
    Restraint correct(float* change);

    StoredGas& gas_;
    BackendHints hints_;
    HeldTotals held_;
    GasFrequency frequency_;
    std::unique_ptr<CollisionTerm> term_;
    std::optional<MomentCorrection> correction_;
    AlignedVector<double> source_, nu_;
    TimeTerm time_;
    double pseudoRate_ = 0, damping_ = 1;
};

} // namespace dgfs
