// What the gas does to each patch, step by step: a table for each in postProcessing/patchLoads, and
// the balances of the whole in the log.
#pragma once

#include "foam/mesh/CaseMesh.H"
#include "solver/discrete/DiscreteGas.H"
#include "foam/input/GasProperties.H"

#include <fstream>
#include <map>

namespace dgfs
{

class PatchLoads
{
public:
    // Where each load begins in a column of `measure`.
    enum Row : std::uint8_t
    {
        areaRow,
        forceRow,
        momentRow = 4,
        heatRow = 7,
        energyRow,
        massFlowRow,
        speciesRow
    };

    // All must outlive it.
    PatchLoads(const Foam::Time& time, const CaseMesh& caseMesh, const GasProperties& gas);

    // Every rank must call it.
    void record(DiscreteGas& gas);

    // The same loads, unwritten: a column for each patch, and a row for each of these names.
    Eigen::MatrixXd measure(DiscreteGas& gas) const;
    std::vector<std::string> columns() const;

    // Replaces the loads of each patch whose tables have a row for this time. Every rank must call
    // it.
    void recall(const DiscreteGas& gas, Eigen::MatrixXd& loads) const;

private:
    std::ofstream& table(const std::string& patch);

    const Foam::Time& time_;
    const CaseMesh& caseMesh_;
    double mass_;
    CheckedDictionary::Words species_;
    std::string folder_;
    std::map<std::string, std::ofstream> tables_;
    bool warned_ = false;
};

} // namespace dgfs
