// Where the only openings hold the two states of a standing shock, the shock can stand anywhere,
// and creeps away on the least mismatch. The density that enters from downstream is then adjusted
// so that the domain keeps its mass, and with it the shock where it began.
#pragma once

#include "solver/discrete/StoredGas.H"

namespace dgfs
{

class StandingShock
{
public:
    // For a domain of one region that nothing but openings with a whole given state bounds. It is
    // null unless their two states obey Rankine and Hugoniot to a percent, and the gas starts with
    // a part of each. The gas must outlive it, and holds so many molecules of each species.
    static std::unique_ptr<StandingShock> find(StoredGas& gas, const Eigen::VectorXd& molecules);

    StandingShock(StoredGas& gas, const Eigen::VectorXd& molecules, const GasState& upstream,
                  const GasState& behind);

    void moveBack() const;

private:
    StoredGas& gas_;

    // For each component, the downstream Maxwellian less the upstream one. The species with the
    // most mass leads, and these are its densities and its molecules.
    std::vector<AlignedVector<double>> jump_;
    int leader_ = 0;
    Eigen::Vector2d densities_;
    double molecules_;
};

} // namespace dgfs
