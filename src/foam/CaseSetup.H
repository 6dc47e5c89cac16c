// Everything that is read and decided before the distribution function exists. Bad input stops it.
#pragma once

#include "foam/CaseConditions.H"
#include "foam/CheckpointStore.H"
#include "foam/PstreamCommunicator.H"
#include "foam/ResultFields.H"
#include "foam/SolutionControls.H"

namespace dgfs
{

struct CaseSetup
{
    explicit CaseSetup(Foam::fvMesh& mesh);

    bool steady() const { return resolution.timeScheme == TimeScheme::steadyState; }

    BackendHints hints() const;

    // With the velocities in the axes of the case.
    std::vector<double> packedSurvey() const;

    // Logs the gas, the Knudsen number, each setting in force and the memory.
    void report(const std::string& backend) const;

    // In bytes, of the rank that lacks the most. It is negative if all have enough.
    double missingMemory() const;

    // Stops if the node has too little.
    void checkMemory() const;

    Foam::fvMesh& mesh;
    PstreamCommunicator ranks;
    SolutionControls controls;
    GasProperties gas;
    CaseMesh caseMesh;
    Problem problem;
    ResultFields results;
    StartFields fields;
    CaseConditions conditions;
    CheckpointStore checkpoints;
    std::unique_ptr<CheckpointReader> restart;
    FlowSurvey survey;
    std::optional<DomainSurvey> domain;
    Resolution resolution;

private:
    void describeProblem();

    std::vector<double> surveyTimes() const;
};

} // namespace dgfs
