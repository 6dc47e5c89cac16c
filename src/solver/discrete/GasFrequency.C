#include "solver/discrete/GasFrequency.H"

namespace dgfs
{

GasFrequency::GasFrequency(const StoredGas& gas)
    : gas_(gas), rates_(gas.problem.gas, gas.resolution.referenceTheta)
{
    for (int s = 0; s < gas.problem.gas.speciesCount(); ++s)
        ofSpecies_.emplace_back(gas.grid(s), gas.problem.gas.kernel(s, s),
                                gas.resolution.collision.angularDegree);
}

void GasFrequency::fillRows(int cell, double* rows, std::size_t stride) const
{
    const Gas& gas = gas_.problem.gas;
    std::vector<Invariants> means(gas.speciesCount());
    std::vector<double> densities(means.size());
    for (int s = 0; s < gas.speciesCount(); ++s)
    {
        // The iteration is stable while nu is above half the true frequency, at the densest node
        // too.
        means[s] = gas_.invariantsOf(s, cell, rows + s * stride);
        densities[s] = std::max(means[s][0], 0.0);
        for (std::size_t node = gas_.space.firstNode(cell); node < gas_.space.firstNode(cell + 1);
             ++node)
            densities[s] = std::max(densities[s], 0.75 * gas_.densityAt(s, node));
    }
    const GasState whole = gas.stateOf(means.data());
    for (int s = 0; s < gas.speciesCount(); ++s)
        ofSpecies_[s].fillRow(
            {rates_.partners(s, densities.data()), whole.velocity, whole.theta / gas.share(s)},
            rows + s * stride);
}

double GasFrequency::largest() const
{
    double frequency = 0;
#pragma omp parallel for schedule(static) reduction(max : frequency)
    for (std::size_t node = 0; node < gas_.space.nodeCount(); ++node)
    {
        std::vector<double> densities(ofSpecies_.size());
        for (int s = 0; s < int(densities.size()); ++s)
            densities[s] = std::max(gas_.densityAt(s, node), 0.0);
        for (int s = 0; s < int(densities.size()); ++s)
            frequency =
                std::max(frequency, ofSpecies_[s].largest({rates_.partners(s, densities.data())}));
    }
    return frequency;
}

} // namespace dgfs
