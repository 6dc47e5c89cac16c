// The function objects of controlDict. Time would run them as they are written, also just after it
// has read the file again, so they rest except within the calls of this class.
#pragma once

#include "foam/functions/FunctionEntries.H"

namespace dgfs
{

class FunctionObjects
{
public:
    // Tries them, and writes nothing. The mesh's result fields must be registered.
    explicit FunctionObjects(const Foam::fvMesh& mesh);

    bool any() const;

    void start();

    // For solverInfo. It has one residual, that of f, and gives it for p, T and U too.
    void setResidual(double residual, long steps, bool converged);

    void execute(bool last);

    // Time's own, which asks the function objects too.
    void setAdjustedDeltaT(double deltaT);

private:
    template <class Work>
    void awake(const Work& work);

    const Foam::fvMesh& mesh_;
    Foam::Time& time_;
    bool enabled_;
    FunctionEntries entries_;
    std::unique_ptr<Foam::volScalarField> residual_;
};

} // namespace dgfs
