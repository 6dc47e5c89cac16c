// Shows the polynomials inside the cells, which the fields' cell means hide. All goes to
// postProcessing.
#pragma once

#include "foam/CaseMesh.H"
#include "foam/GasProperties.H"
#include "foam/SolutionControls.H"
#include "solver/DiscreteGas.H"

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
    void write(const SolutionControls& controls, const DiscreteGas& gas) const;

private:
    std::vector<int> locate(const std::vector<Foam::point>& points) const;
    void writeSamples(const std::string& name, const SampleSet& set, const DiscreteGas& gas) const;
    void writeDistribution(const std::string& path, const VelocityGrid& grid,
                           const double* f) const;
    void writeVtk(const DiscreteGas& gas) const;
    std::string folder(const std::string& kind) const;

    const Foam::polyMesh& mesh_;
    const CaseMesh& caseMesh_;
    const GasProperties& gas_;
    const Communicator& ranks_;
};

} // namespace dgfs
