#include "foam/DgfsGas.H"
#include "foam/CaseSetup.H"
#include "foam/HighOrderOutput.H"
#include "foam/PatchLoads.H"
#include "foam/TimeFolder.H"
#include "solver/Progress.H"
#include "solver/SteadyRun.H"
#include "solver/TimeMarcher.H"

#include <omp.h>

#include <cfenv>

namespace dgfs
{

using Foam::Info, Foam::nl, Foam::endl;

class DgfsGas::Run
{
public:
    explicit Run(Foam::fvMesh& mesh)
        : time_(const_cast<Foam::Time&>(mesh.time())), setup_(mesh),
          highOrder_(mesh, setup_.caseMesh, setup_.gas, setup_.ranks),
          loads_(time_, setup_.caseMesh, setup_.gas.mass), now_(time_.value()),
          controlsChanged_(Foam::highResLastModified(setup_.controls.path))
    {
        highOrder_.check(setup_.controls);
        setup_.checkMemory();
        gas_ = std::make_unique<DiscreteGas>(setup_.problem, setup_.resolution, setup_.ranks, now_,
                                             setup_.hints());
        setup_.report(gas_->collisions.description());
        if (setup_.ranks.size() > 1)
            Info << "Traces sent for each exchange: at most "
                 << setup_.ranks.maxOf(double(gas_->transport.bytesSent())) << " bytes a rank" << nl
                 << endl;

        if (setup_.restart)
        {
            const bool unchanged = setup_.restart->read(setup_.caseMesh.axes(), gas_->space,
                                                        gas_->grid, gas_->f.data());
            Info << "Resuming from the checkpoint of time " << time_.timeName()
                 << (setup_.ranks.maxOf(unchanged ? 0 : 1) == 0
                         ? "."
                         : ", projected on the new degree or velocity grid.")
                 << nl << endl;
        }
        if (!setup_.steady())
            marcher_ = std::make_unique<TimeMarcher>(*gas_);
        else if (setup_.restart)
            steady_ = std::make_unique<SteadyRun>(*gas_, setup_.restart->header().firstResidual);
        else
            steady_ = std::make_unique<SteadyRun>(*gas_, now_, setup_.hints());
        if (steady_ && steady_->holdsShock())
            Info << "The open patches hold the two states of a standing shock, which is kept where "
                    "it starts."
                 << nl << endl;
        if (steady_ && !steady_->news().empty()) Info << steady_->news().c_str() << nl << endl;
        setup_.restart.reset();
        if (fieldsInUse()) updateFields();
    }

    void advance()
    {
        if (time_.runTimeModifiable()) rereadControls();

        double residual = 0;
        long steps = 1;
        if (steady_)
        {
            residual = steady_->iterate(time_.value());
        }
        else
        {
            steps = marcher_->advance(now_, time_.deltaTValue());
            residual = marcher_->relativeChange();
        }
        gas_->checkHealth();
        now_ = time_.value();
        ++steps_;
        Info << "DGFS:  Solving for f, Initial residual = " << residual
             << ", Final residual = " << residual << ", No Iterations " << Foam::label(steps)
             << endl;
        if (steady_ && !steady_->news().empty()) Info << steady_->news().c_str() << endl;
        loads_.record(*gas_);

        const double stepsLeft = (time_.endTime().value() - now_) / time_.deltaTValue();
        const std::string progress =
            progress_.note(stepsLeft, steady_ ? residual / steady_->tolerance() : 0);
        if (!progress.empty()) Info << progress.c_str() << endl;
    }

    void write()
    {
        const bool converged = steady_ && steady_->converged(),
                   last = now_ >= time_.endTime().value() - time_.deltaTValue() / 2;
        const bool due = time_.writeTime() || converged || (steady_ && last);
        if (due || fieldsInUse()) updateFields();
        if (due) writeTime();
        if (due || last) warnOnce();

        if (converged)
            Info << nl << "DGFS solution converged in " << steps_ << " iterations" << nl << endl;
        else if (steady_ && last)
            warn("The steady run has not converged. Raise endTime, and continue with startFrom "
                 "latestTime.");

        if (converged)
            time_.writeAndEnd();
        else if (due)
            time_.writeNow();
    }

private:
    bool fieldsInUse() const
    {
        return !time_.controlDict().subOrEmptyDict("functions").empty()
               || setup_.conditions.followGas();
    }

    void updateFields()
    {
        ResultFields& results = setup_.results;
        results.update(*gas_, {setup_.survey.density, Vector::Zero(), setup_.survey.theta});
        setup_.conditions.setCells(results.p, results.T, results.U);
    }

    void writeTime()
    {
        const int kept = setup_.controls.keptCheckpoints;
        const double checkpointBytes =
            kept > 0 ? (gas_->grid.evenInZ() ? 16.0 : 8.0) * double(gas_->f.size()) : 0;
        const unsigned digits = Foam::IOstream::defaultPrecision();
        TimeFolder folder(time_, checkpointBytes + 1e5 + 50.0 * digits * setup_.mesh.nCells());
        folder.write(setup_.results.fields(), digits);

        // The conditions must come back as they were given, or a resumed run would differ.
        folder.write(setup_.conditions.fields(), std::max(digits, 15U));
        const CheckpointHeader header{now_,
                                      setup_.gas.mass,
                                      steady_ ? steady_->firstResidual() : 0,
                                      std::llround(setup_.ranks.sumOf(setup_.mesh.nCells())),
                                      int(digits),
                                      setup_.packedSurvey()};
        if (kept > 0)
            setup_.checkpoints.write(header, setup_.results.cellFields(), *gas_);
        else
            setup_.checkpoints.discard();
        folder.finish();

        if (kept > 0) setup_.checkpoints.prune(kept);
        highOrder_.write(setup_.controls, *gas_);
    }

    void warnOnce()
    {
        if (warned_) return;
        for (const std::string& warning : resolutionWarnings(*gas_))
        {
            warn(warning);
            warned_ = true;
        }
    }

    // What does not shape the distribution function can change while it runs.
    void rereadControls()
    {
        SolutionControls& controls = setup_.controls;
        const double changed = setup_.ranks.maxOf(Foam::highResLastModified(controls.path));
        if (changed == controlsChanged_) return;

        controlsChanged_ = changed;
        const SolutionControls latest(controls.path);
        highOrder_.check(latest);
        controls.keptCheckpoints = latest.keptCheckpoints;
        controls.highOrderVtk = latest.highOrderVtk;
        controls.samples = latest.samples;
        if (steady_ && latest.choices.tolerance) steady_->setTolerance(*latest.choices.tolerance);
        Info << "Re-read tolerance, checkpoints, highOrderVTK and samples from dgfsSolution. Other "
                "entries take effect at the next start."
             << endl;
    }

    Foam::Time& time_;
    CaseSetup setup_;
    HighOrderOutput highOrder_;
    PatchLoads loads_;
    Progress progress_;
    std::unique_ptr<DiscreteGas> gas_;
    std::unique_ptr<SteadyRun> steady_;
    std::unique_ptr<TimeMarcher> marcher_;
    double now_, controlsChanged_;
    int steps_ = 0;
    bool warned_ = false;
};

DgfsGas::DgfsGas(Foam::fvMesh& mesh) : run_(std::make_unique<Run>(mesh)) {}

DgfsGas::~DgfsGas() = default;

void DgfsGas::advance()
{
    run_->advance();
}

void DgfsGas::write()
{
    run_->write();
}

void DgfsGas::dryRun(Foam::fvMesh& mesh)
{
    const CaseSetup setup(mesh);
    HighOrderOutput(mesh, setup.caseMesh, setup.gas, setup.ranks).check(setup.controls);
    const VelocityGrid grid(setup.resolution.grid, setup.caseMesh.dimension());
    CollisionOperator collisions(grid, *setup.problem.kernel, setup.resolution.collision,
                                 setup.hints());
    setup.report(collisions.description());

    const MemoryNeed memory(setup.problem, setup.resolution, omp_get_max_threads());
    const double nodes = setup.ranks.maxOf(memory.distribution / (8.0 * double(grid.tensorSize())));
    const double seconds = setup.ranks.maxOf(
        nodes * secondsPerEvaluation(collisions, {1, Vector::Zero(), setup.survey.theta}));
    Info << "Cost: " << Foam::label(std::lround(nodes)) << " collision evaluations a rank, about "
         << seconds << " s, for each " << (setup.steady() ? "iteration" : "Runge-Kutta stage")
         << ". Transport adds a part of that." << nl << endl;
    setup.checkMemory();
    Info << "The case is ready to run." << nl << endl;
}

void withFoamErrors(const std::function<void()>& work)
{
    // A trap would end the run with a stack trace, where the solver's own checks give a reason.
    // Threads inherit this setting.
    std::fenv_t environment;
    std::feholdexcept(&environment);
    try
    {
        work();
    }
    catch (const std::bad_alloc&)
    {
        FatalErrorIn("dgfsFoam")
            << "The memory has run out. dgfsFoam -dry-run tells how much the case needs."
            << Foam::exit(Foam::FatalError);
    }
    catch (const std::exception& error)
    {
        FatalErrorIn("dgfsFoam") << error.what() << Foam::exit(Foam::FatalError);
    }
}

} // namespace dgfs
