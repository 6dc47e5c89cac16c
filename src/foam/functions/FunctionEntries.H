// Rewrites, in memory, the entries of function objects that expect a continuum solver. Those for
// forces are pointed at the gas's own force on the boundary, and those that need a model of
// turbulence or a cloud of particles are switched off, with a word on what to use instead.
#pragma once

#include "volFields.H"

#include <map>
#include <memory>
#include <set>

namespace dgfs
{

class FunctionEntries
{
public:
    explicit FunctionEntries(const Foam::fvMesh& mesh) : mesh_(mesh) {}

    // Takes controlDict, or another dictionary with an entry `functions`. It may have been adapted
    // before.
    void adapt(const Foam::dictionary& controls);

    // From now on.
    void switchOff(const Foam::word& name) { switchedOff_.insert(name); }

    bool wantResiduals() const { return wantResiduals_; }

    // Gives the adapted entries the present value of the registered forceDensity.
    void updateForces();

private:
    // The field that one entry reads: `scale` times the force on an area, less the reference
    // pressure's.
    struct ForceSource
    {
        double referencePressure = 0, scale = 1;
        std::unique_ptr<Foam::volVectorField> field;
    };

    void adaptForces(const Foam::word& name, Foam::dictionary& entries, bool coefficients);

    const Foam::fvMesh& mesh_;
    std::map<std::string, ForceSource> forces_;
    std::set<std::string> switchedOff_, told_;
    bool wantResiduals_ = false;
};

} // namespace dgfs
