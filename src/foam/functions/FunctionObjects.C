#include "foam/functions/FunctionObjects.H"
#include "foam/files/FoamVersions.H"
#include "foam/functions/FunctionTrial.H"

#include "labelVector.H"

namespace dgfs
{

FunctionObjects::FunctionObjects(const Foam::fvMesh& mesh)
    : mesh_(mesh), time_(const_cast<Foam::Time&>(mesh.time())),
      enabled_(time_.functionObjects().status()), entries_(mesh)
{
    time_.functionObjects().off();
    if (!enabled_) return;
    entries_.adapt(time_.controlDict());
    setResidual(1, 0, false);
    tryFunctionObjects(mesh, entries_);
}

bool FunctionObjects::any() const
{
    const Foam::dictionary* const functions = time_.controlDict().findDict("functions");
    return enabled_ && functions && !functions->empty();
}

template <class Work>
void FunctionObjects::awake(const Work& work)
{
    if (enabled_)
    {
        entries_.adapt(time_.controlDict());
        entries_.updateForces();
        time_.functionObjects().on();
    }
    work();
    time_.functionObjects().off();
}

void FunctionObjects::start()
{
    awake([this] { time_.functionObjects().start(); });
}

void FunctionObjects::setResidual(double residual, long steps, bool converged)
{
    if (!entries_.wantResiduals()) return;

    // solverInfo takes only the names of registered fields.
    if (!residual_)
        residual_ = std::make_unique<Foam::volScalarField>(
            Foam::IOobject("f", time_.timeName(), mesh_), mesh_,
            Foam::dimensionedScalar("zero", Foam::dimless, 0));
    if (steps == 0) return;
    const auto count = Foam::label(steps);
    for (const char* name : {"f", "p", "T"})
        setSolverPerformance(mesh_, Foam::SolverPerformance<Foam::scalar>(
                                        "DGFS", name, residual, residual, count, converged));
    const Foam::vector each = Foam::vector::uniform(residual);
    setSolverPerformance(
        mesh_, Foam::SolverPerformance<Foam::vector>("DGFS", "U", each, each,
                                                     Foam::labelVector::uniform(count), converged));
}

void FunctionObjects::execute(bool last)
{
    awake(
        [&]
        {
            time_.functionObjects().execute();
            if (last || !(time_.value() < time_.endTime().value())) time_.functionObjects().end();
        });
}

void FunctionObjects::setAdjustedDeltaT(double deltaT)
{
    // One call shortens a step to a fifth at most.
    awake(
        [&]
        {
            time_.setDeltaT(deltaT, true);
            for (int call = 0; call < 20 && time_.deltaTValue() < 0.21 * deltaT; ++call)
                time_.setDeltaT(deltaT = time_.deltaTValue(), true);
        });
}

} // namespace dgfs
