#include "solver/moments/PetscSolvers.H"

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <numeric>

#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX
#endif
#include <petscksp.h>

namespace dgfs
{

template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
struct Owned
{
    Owned() = default;
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;

    ~Owned() { Destroy(&handle); }

    Handle handle = nullptr;
};

namespace
{

void check(PetscErrorCode code)
{
    if (code == 0) return;
    if (code == PETSC_ERR_MEM) throw std::bad_alloc();
    const char* text = nullptr;
    char* detail = nullptr;
    PetscErrorMessage(code, &text, &detail);
    throw std::runtime_error(std::string("The moment correction has failed in PETSc: ")
                             + (text ? text : "") + ". " + (detail ? detail : "")
                             + " Set acceleration off in system/dgfsSolution.");
}

// A serial run has no MPI yet. These spare it Open MPI's daemon, its search for networks, which
// take half a second, and its folder in /tmp, over which runs side by side can stumble.
void startMpiAlone(const Communicator& ranks)
{
    std::vector<const char*> added;
    for (const auto& [name, value] : {std::pair("OMPI_MCA_ess_singleton_isolated", "1"),
                                      {"OMPI_MCA_pml", "ob1"},
                                      {"OMPI_MCA_btl", "self"},
                                      {"OMPI_MCA_orte_create_session_dirs", "0"}})
        if (!std::getenv(name) && setenv(name, value, 0) == 0) added.push_back(name);
    int provided = 0;
    if (!ranks.startMpi())
    {
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        std::atexit([] { MPI_Finalize(); });
    }
    for (const char* name : added) unsetenv(name);
}

MPI_Comm startPetsc(const Communicator& ranks)
{
    if (PetscInitializeCalled == PETSC_FALSE)
    {
        int running = 0;
        MPI_Initialized(&running);
        if (running == 0) startMpiAlone(ranks);

        // The solver has its own answers to signals and errors.
        check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));

        // What the user has set for other programs must not count. PETSc keeps the arguments.
        unsetenv("PETSC_OPTIONS");
        unsetenv("PETSC_OPTIONS_YAML");
        static char name[] = "dgfsFoam", skip[] = "-skip_petscrc";
        static char* words[] = {name, skip, nullptr};
        int count = 2;
        char** arguments = words;
        check(PetscInitialize(&count, &arguments, nullptr, nullptr));
        check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    }
    return ranks.size() == 1 ? MPI_COMM_SELF : MPI_COMM_WORLD;
}

template <class Work>
void inPlace(MPI_Comm team, Eigen::VectorXd& values, Work work)
{
    const Eigen::VectorXd given = values;
    Owned<Vec, VecDestroy> in, out;
    check(VecCreateMPIWithArray(team, 1, PetscInt(values.size()), PETSC_DETERMINE, given.data(),
                                &in.handle));
    check(VecCreateMPIWithArray(team, 1, PetscInt(values.size()), PETSC_DETERMINE, values.data(),
                                &out.handle));
    check(work(in.handle, out.handle));
}

PetscErrorCode applyShell(Mat matrix, Vec in, Vec out)
{
    const LinearMap* map = nullptr;
    const double* from = nullptr;
    double* to = nullptr;
    MatShellGetContext(matrix, static_cast<void*>(&map));
    VecGetArrayRead(in, &from);
    VecGetArray(out, &to);
    (*map)(from, to);
    VecRestoreArrayRead(in, &from);
    return VecRestoreArray(out, &to);
}

void setUpGmres(MPI_Comm team, Mat matrix, PCType preconditioner, double tolerance, int mostSteps,
                KSP& solver)
{
    PC own = nullptr;
    check(KSPCreate(team, &solver));
    check(KSPSetOperators(solver, matrix, matrix));
    check(KSPSetType(solver, KSPGMRES));
    check(KSPGMRESSetRestart(solver, mostSteps));
    check(KSPSetTolerances(solver, tolerance, 0, PETSC_DEFAULT, mostSteps));
    check(KSPGetPC(solver, &own));
    check(PCSetType(own, preconditioner));
}

// A solver that has only run out of steps has still lowered the residual, and its answer is of use.
void solveInPlace(MPI_Comm team, KSP solver, Eigen::VectorXd& values)
{
    inPlace(team, values, [&](Vec in, Vec out) { return KSPSolve(solver, in, out); });
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    check(KSPGetConvergedReason(solver, &reason));
    if (reason < 0 && reason != KSP_DIVERGED_ITS) values.setConstant(std::nan(""));
}

// The first rank factorises it for all.
void setUpGlobalLevel(MPI_Comm team, Mat matrix, int first, int size, const Eigen::MatrixXd& smooth,
                      PC level)
{
    const auto each = PetscInt(size / smooth.rows()), functions = PetscInt(smooth.cols());
    Owned<Mat, MatDestroy> spread, plain, product;
    check(MatCreateAIJ(team, size, functions * each, PETSC_DETERMINE, PETSC_DETERMINE, functions,
                       nullptr, 0, nullptr, &spread.handle));
    PetscInt firstColumn = 0;
    check(MatGetOwnershipRangeColumn(spread.handle, &firstColumn, nullptr));
    for (PetscInt i = 0; i < size; ++i)
        for (PetscInt j = 0; j < functions; ++j)
            check(MatSetValue(spread.handle, first + i, firstColumn + j * each + i % each,
                              smooth(i / each, j), INSERT_VALUES));
    check(MatAssemblyBegin(spread.handle, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(spread.handle, MAT_FINAL_ASSEMBLY));
    check(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &plain.handle));
    check(MatPtAP(plain.handle, spread.handle, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &product.handle));
    check(MatProductClear(product.handle));

    KSP solver = nullptr;
    PC gathered = nullptr;
    int ranks = 0;
    MPI_Comm_size(team, &ranks);
    check(PCGalerkinSetInterpolation(level, spread.handle));
    check(PCGalerkinGetKSP(level, &solver));
    check(KSPSetOperators(solver, product.handle, product.handle));
    check(KSPSetType(solver, KSPPREONLY));
    check(KSPGetPC(solver, &gathered));
    check(PCSetType(gathered, PCTELESCOPE));
    check(PCTelescopeSetReductionFactor(gathered, ranks));
    check(PetscOptionsSetValue(nullptr, "-global_telescope_pc_type", "lu"));
    check(PetscOptionsSetValue(nullptr, "-global_telescope_ksp_type", "preonly"));
    check(KSPSetOptionsPrefix(solver, "global_"));
    check(KSPSetUp(solver));
}

} // namespace

void solveByGmres(const LinearMap& timesA, Eigen::VectorXd& values, double tolerance, int mostSteps,
                  const Communicator& ranks)
{
    MPI_Comm team = startPetsc(ranks);
    const auto size = PetscInt(values.size());
    Owned<Mat, MatDestroy> matrix;
    check(MatCreateShell(team, size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                         const_cast<LinearMap*>(&timesA), &matrix.handle));
    check(
        MatShellSetOperation(matrix.handle, MATOP_MULT, reinterpret_cast<void (*)()>(applyShell)));

    Owned<KSP, KSPDestroy> solver;
    setUpGmres(team, matrix.handle, PCNONE, tolerance, mostSteps, solver.handle);
    solveInPlace(team, solver.handle, values);
}

struct BlockSystem::Handles
{
    MPI_Comm team = MPI_COMM_NULL;
    Owned<Mat, MatDestroy> matrix;
    Owned<KSP, KSPDestroy> solver;
    PC factors = nullptr;
};

BlockSystem::BlockSystem(int first, int size, int tile, std::vector<Block> blocks,
                         const Eigen::MatrixXd& smooth, const Communicator& ranks)
    : handles_(std::make_unique<Handles>())
{
    MPI_Comm team = handles_->team = startPetsc(ranks);
    std::vector<PetscInt> own(size / tile), foreign(own.size()), rows, columns;
    for (const Block& block : blocks)
        for (int j = 0; j < block.values.cols(); j += tile)
            (block.row >= first && block.row < first + size
                 ? own
                 : foreign)[(block.column + j - first) / tile] +=
                PetscInt(block.values.rows() / tile);

    Mat& matrix = handles_->matrix.handle;
    check(MatCreateBAIJ(team, tile, size, size, PETSC_DETERMINE, PETSC_DETERMINE, 0, own.data(), 0,
                        foreign.data(), &matrix));
    for (Block& block : blocks)
    {
        rows.resize(block.values.rows() / tile);
        columns.resize(block.values.cols() / tile);
        std::iota(rows.begin(), rows.end(), block.row / tile);
        std::iota(columns.begin(), columns.end(), block.column / tile);
        const Eigen::MatrixXd byRows = block.values.transpose();
        block.values.resize(0, 0);
        check(MatSetValuesBlocked(matrix, PetscInt(rows.size()), rows.data(),
                                  PetscInt(columns.size()), columns.data(), byRows.data(),
                                  ADD_VALUES));
    }
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));

    // The error of a correction only slows the iteration, so a rough one does.
    setUpGmres(team, matrix, ranks.size() == 1 ? PCLU : PCCOMPOSITE, 1e-4, 120,
               handles_->solver.handle);
    PC& factors = handles_->factors;
    check(KSPGetPC(handles_->solver.handle, &factors));
    if (ranks.size() == 1)
    {
        check(KSPSetUp(handles_->solver.handle));
        return;
    }

    PC global = nullptr, parts = nullptr, local = nullptr;
    check(PCCompositeSetType(factors, PC_COMPOSITE_MULTIPLICATIVE));
    check(PCCompositeAddPCType(factors, PCGALERKIN));
    check(PCCompositeAddPCType(factors, PCASM));
    check(PCCompositeGetPC(factors, 0, &global));
    check(PCCompositeGetPC(factors, 1, &parts));
    setUpGlobalLevel(team, matrix, first, size, smooth, global);
    check(KSPSetUp(handles_->solver.handle));
    check(PCSetUp(parts));

    KSP* inner = nullptr;
    check(PCASMGetSubKSP(parts, nullptr, nullptr, &inner));
    check(KSPGetPC(inner[0], &local));
    check(PCSetType(local, PCLU));
    check(PCSetUpOnBlocks(parts));
}

BlockSystem::~BlockSystem() = default;

void BlockSystem::applyFactors(Eigen::VectorXd& values) const
{
    inPlace(handles_->team, values,
            [&](Vec in, Vec out) { return PCApply(handles_->factors, in, out); });
}

void BlockSystem::solve(Eigen::VectorXd& values) const
{
    if (handles_->team == MPI_COMM_SELF) return applyFactors(values);
    solveInPlace(handles_->team, handles_->solver.handle, values);
}

} // namespace dgfs
