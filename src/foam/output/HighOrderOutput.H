// Shows the polynomials inside the cells, which the fields' cell means hide. All goes to
// postProcessing.
#pragma once

#include "foam/mesh/CaseMesh.H"
#include "foam/input/GasProperties.H"
#include "foam/input/SolutionControls.H"
#include "solver/discrete/DiscreteGas.H"

namespace dgfs
{

class HighOrderOutput
{
public:
    // All four must outlive it.
    HighOrderOutput(const Foam::polyMesh& mesh, const CaseMesh& caseMesh, const GasProperties& gas,
                    const Communicator& ranks)
        : mesh_(mesh), caseMesh_(caseMesh), gas_(gas), ranks_(ranks)
    {
    }

    // Stops if a set has no point in the mesh. Every rank must call these two.
    void check(const SolutionControls& controls) const;
    void write(const SolutionControls& controls, DiscreteGas& gas) const;

private:
    std::vector<int> locate(const std::vector<Foam::point>& points) const;
    void writeSamples(const std::string& name, const SampleSet& set, DiscreteGas& gas) const;
    void writeDistribution(const std::string& path, const VelocityGrid& grid,
                           const double* f) const;
    void writeVtk(DiscreteGas& gas) const;
    std::string folder(const std::string& kind) const;

    const Foam::polyMesh& mesh_;
    const CaseMesh& caseMesh_;
    const GasProperties& gas_;
    const Communicator& ranks_;
};

} // namespace dgfs
