#include "solver/moments/MomentSystem.H"

#include "simd/RowKernels.H"
#include "solver/moments/MomentAssembler.H"

namespace dgfs
{

MomentSystem::MomentSystem(const MomentModel& model)
    : model_(model), coarse_(model), masses_(model.gas().space.cellCount())
{
    if (!coarse_.whole() && coarse_.thickness() > thinGroup)
        relaxation_ = std::make_unique<CellRelaxation>(model, coarse_.groups());
    std::vector<std::vector<BlockSystem::Block>> columns(coarse_.groups().size());

#pragma omp parallel
    {
        MomentAssembler assembler(model);
        const auto partOf = [&](int cell)
        {
            MomentCell part = assembler.cell(cell);
            masses_[cell] = part.integrals.mass;
            if (relaxation_) relaxation_->setCell(cell, part);
            return part;
        };

#pragma omp for schedule(dynamic)
        for (int group = 0; group < int(columns.size()); ++group)
            columns[group] = coarse_.columnsOf(group, partOf);
    }

    std::vector<BlockSystem::Block> blocks;
    for (std::vector<BlockSystem::Block>& ofGroup : columns)
        std::move(ofGroup.begin(), ofGroup.end(), std::back_inserter(blocks));
    factors_ = coarse_.factorise(std::move(blocks));
}

void MomentSystem::integrate(Eigen::MatrixXd& moments) const
{
    const Eigen::MatrixXd rates = moments;

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < int(masses_.size()); ++cell)
    {
        const std::size_t at = model_.gas().space.firstNode(cell) * moments.rows();
        const int size = int(masses_[cell].rows());
        multiplyRows(masses_[cell].data(), rates.data() + at, moments.data() + at, size, size,
                     int(moments.rows()));
    }
}

void MomentSystem::cycle(const double* b, double* x)
{
    relaxation_->forwards(b, x);
    relaxation_->residual(residual_.data());
    Eigen::VectorXd coarse = coarse_.test(residual_.data());
    factors_->applyFactors(coarse);
    coarse_.addTo(coarse, x);
    relaxation_->backwards(b, x);
}

void MomentSystem::solve(Eigen::MatrixXd& moments, bool thorough)
{
    if (!relaxation_)
    {
        Eigen::VectorXd coarse = coarse_.test(moments.data());
        factors_->solve(coarse);
        moments.setZero();
        return coarse_.addTo(coarse, moments.data());
    }

    // The relaxation's single precision needs numbers of a known size.
    const Communicator& ranks = model_.gas().ranks;
    const double unit = ranks.maxOf(moments.cwiseAbs().maxCoeff());
    if (unit == 0) return;
    moments /= unit;

    // GMRES finds the fixed point of the cycle. On the tube, more than 6 steps save no iteration.
    const Eigen::Index size = moments.size();
    residual_.resize(size);
    Eigen::VectorXd x = Eigen::VectorXd::Zero(size);
    cycle(moments.data(), x.data());
    const double start = std::sqrt(ranks.sumOf(x.squaredNorm()));
    x /= start;
    solveByGmres(
        [&](const double* in, double* out)
        {
            std::copy_n(in, size, out);
            cycle(nullptr, out);
            for (Eigen::Index i = 0; i < size; ++i) out[i] = in[i] - out[i];
        },
        x, thorough ? 0.01 : 0.1, thorough ? 30 : 6, ranks);
    moments = unit * start * Eigen::MatrixXd::Map(x.data(), moments.rows(), moments.cols());
}

} // namespace dgfs
