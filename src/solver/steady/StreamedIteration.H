// The map for a gas that does not store f. A sweep with the source nu M psi' s gives D, the moments
// of nu (f - M psi' s) on the grid, and the next a is s + G^-1 D. At the fixed point the grid's own
// moments of the collision term are Boltzmann's, and so it conserves, however well the grid
// integrates G.

#pragma once

#include "solver/moments/MomentCorrection.H"
#include "solver/steady/SteadyMap.H"
#include "solver/streamed/StreamedGas.H"

namespace dgfs
{

class StreamedIteration : public SteadyMap
{
public:
    // The gas must outlive it.
    explicit StreamedIteration(StreamedGas& gas);

    Metric metric() const override;

    const double* state() const override { return gas_.state().data(); }

    void setState(const float* values) override
    {
        std::copy_n(values, next_.size(), gas_.changeState().begin());
    }

    void enter(const Stage& stage) override;

    void setTimeTerm(const TimeTerm& term) override
    {
        gas_.setTimeTerm(timeRate_ = term.rate, term.target);
    }

    bool adapt() override { return correction_ && correction_->update({timeRate_, pseudoRate_}); }

    Restraint apply(float* change) override;
    void move(float* step) override;

    std::string description() const override { return "cpu (compact operator, streaming)"; }

    std::vector<std::string> warnings() override;

    std::string selfCheck() const override { return selfCheck_; }

private:
    using Contents = std::vector<std::vector<double>>; // for each species and region

    void takeProjections(Eigen::MatrixXd* residual);
    void findImbalance(std::size_t packet, MixturePackets& before, MixturePackets& after) const;
    void addBoundaryResidual(int component, Eigen::MatrixXd& residual);
    void addCorrection(int component, const Eigen::MatrixXd& moments, Contents& contents);
    void emit();
    void restoreContents(Contents contents);

    StreamedGas& gas_;
    std::optional<MomentCorrection> correction_;
    std::vector<double> open_;                       // 1 for each region that has an opening
    std::vector<std::tuple<int, int, double>> grad_; // each of Grad's polynomials in Hermite's
    AlignedVector<double> next_;
    std::string selfCheck_;
    double pseudoRate_ = 0, damping_ = 1, timeRate_ = 0;
};

} // namespace dgfs
