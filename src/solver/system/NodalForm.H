// A gas that stores f. Its sweep solves (nu + c . grad) f_new = Q(f) + nu f.

#pragma once

#include "solver/discrete/CollisionTerm.H"
#include "solver/discrete/GasFrequency.H"
#include "solver/system/Representation.H"

namespace dgfs
{

class NodalForm : public Representation
{
public:
    // The gas must outlive it.
    NodalForm(StoredGas& gas, const BackendHints& hints);

    Metric metric() const override;
    void setCollisions(const CollisionSettings& settings, bool collide) override;
    Eigen::MatrixXd sweep(const Sweep& sweep, AlignedVector<double>& before) override;
    void addMoments(const MomentModel& model, const Eigen::MatrixXd& moments) override;
    Eigen::MatrixXd startingTotals(int component) override;
    Products products(int component, int region) const override;
    void multiply(int component, int region, const Invariants& amounts) override;

    std::string description() const override { return term_->description(); }

    ResolutionCheck checkResolution() override { return checkStoredGas(gas_, *term_); }

private:
    // The row of a component in a cell.
    double* nuOf(int component, int cell)
    {
        return &nu_[(std::size_t(gas_.problem.gas.speciesOf(component)) * gas_.space.cellCount()
                     + cell)
                    * gas_.grid().size()];
    }

    void formSource(const Shift& shift, double* copy);
    Eigen::MatrixXd defect(const MomentModel& model, double timeRate, const double* before);

    StoredGas& gas_;
    BackendHints hints_;
    GasFrequency frequency_;
    std::unique_ptr<CollisionTerm> term_;
    AlignedVector<double> source_, nu_;
};

} // namespace dgfs
