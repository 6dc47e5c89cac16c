#include "solver/discrete/StoredGas.H"

#include "simd/RowKernels.H"
#include "velocity/BkwSolution.H"
#include "velocity/Maxwellian.H"

namespace dgfs
{

StoredGas::StoredGas(const Problem& given, Resolution chosen, const Communicator& communicator,
                     double time)
    : DiscreteGas(given, std::move(chosen), communicator, time), f_(space, {resolution.grid}),
      transport_(space, problem.patches, conditions(), problem.gas, f_.only().grid(), ranks)
{
    fillInitialState();
}

Distribution& StoredGas::changeF()
{
    forgetMeasurements();
    return f_;
}

void StoredGas::startExchange(bool beforeSweep)
{
    transport_.startExchange(StoredTraces(f_.only().row(0), f_.only().length()), beforeSweep);
}

void StoredGas::fillInitialState()
{
    Component& f = changeF().only();

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        double* const row = f.rowsOfCell(cell);
        if (problem.initialBkw < 1)
            fillBkw(f.grid(), problem.initialStates[cell], problem.initialBkw, row);
        else
            Maxwellian(f.grid(), problem.initialStates[cell]).fillRow(row);
        for (int k = 1; k < space.element(cell).size(); ++k)
            std::copy_n(row, f.length(), row + k * f.length());
    }
}

void StoredGas::copyFrom(const StoredGas& coarse)
{
    Distribution& f = changeF();

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        const Element &from = coarse.space.element(cell), &to = space.element(cell);
        Eigen::MatrixXd values(from.size(), to.size());
        for (int k = 0; k < to.size(); ++k) values.col(k) = from.valuesAt(to.nodes()[k]);
        for (std::size_t i = 0; i < f.componentCount(); ++i)
            multiplyRows(values.data(), coarse.f()[i].rowsOfCell(cell), f[i].rowsOfCell(cell),
                         to.size(), from.size(), int(f[i].length()));
    }
}

Invariants StoredGas::invariantsOf(int cell, double* row) const
{
    f_.only().cellMean(cell, row);
    return invariants(grid(), row);
}

std::vector<Invariants> StoredGas::measureCellInvariants()
{
    std::vector<Invariants> means(space.cellCount());

#pragma omp parallel
    {
        AlignedVector<double> row(grid().size());

#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
            means[cell] = invariantsOf(cell, row.data());
    }
    return means;
}

std::vector<FaceResult> StoredGas::measureFaces(std::optional<double> unit)
{
    const Component& f = f_.only();
    startExchange();
    transport_.updateTraces(StoredTraces(f.row(0), f.length()));

    const std::vector<Face>& faces = problem.mesh.faces;
    std::vector<FaceResult> results(faces.size());

#pragma omp parallel
    {
        AlignedVector<double> rows;

#pragma omp for schedule(dynamic)
        for (int face = 0; face < int(faces.size()); ++face)
        {
            const bool boundary =
                faces[face].patch >= 0 && !problem.patches[faces[face].patch].coupled();
            if (!boundary && !unit) continue;

            const FaceRule& rule = space.faceRule(face);
            transport_.upwindTrace(face, f.row(0), rows);
            results[face] = fluxesThrough(rule, f.grid(), rows.data(),
                                          boundary ? &conditions()[face] : nullptr);
            if (boundary && unit)
                results[face].gas = meanMomentsOn(rule, f.grid(), rows.data(), *unit);
        }
    }
    return results;
}

GasFields StoredGas::fields(double unit)
{
    GasFields result{std::vector<Moments>(space.cellCount()), measureFaces(unit)};

#pragma omp parallel for schedule(dynamic)
    for (int cell = 0; cell < space.cellCount(); ++cell)
        result.cells[cell] =
            meanMoments(grid(), f_.only().rowsOfCell(cell), space.nodeVolumes(cell), unit);
    return result;
}

std::vector<Moments> StoredGas::nodeMoments()
{
    std::vector<Moments> result(space.nodeCount());

#pragma omp parallel for schedule(static)
    for (std::size_t node = 0; node < result.size(); ++node)
        result[node] = moments(grid(), f_.only().row(node));
    return result;
}

AlignedVector<double> StoredGas::distributionAt(const std::vector<CellPoint>& points)
{
    const Component& f = f_.only();
    AlignedVector<double> rows(points.size() * f.length());
    for (std::size_t i = 0; i < points.size(); ++i)
    {
        const Eigen::RowVectorXd values =
            space.element(points[i].cell).valuesAt(points[i].position);
        multiplyRows(values.data(), f.rowsOfCell(points[i].cell), &rows[i * f.length()], 1,
                     int(values.size()), int(f.length()));
    }
    return rows;
}

bool StoredGas::restore(const CheckpointReader& checkpoint, const CaseAxes& axes)
{
    if (resolution.timeScheme == TimeScheme::backward && checkpoint.header().previousStep > 0)
    {
        previous = {checkpoint.header().previousStep, AlignedVector<double>(f_.size())};
        checkpoint.read(0, axes, space, grid(), previous.f.data(), true);
    }
    return checkpoint.read(0, axes, space, grid(), changeF().only().row(0));
}

void StoredGas::save(const std::string& path, const CheckpointHeader& header,
                     const std::vector<CellFields>& fields, const CaseAxes& axes)
{
    CheckpointHeader whole = header;
    whole.previousStep = resolution.timeScheme == TimeScheme::backward ? previous.length : 0;
    writeCheckpoint(
        path, whole, fields, axes, space,
        {{grid(), f_.only().row(0), whole.previousStep > 0 ? previous.f.data() : nullptr}});
}

} // namespace dgfs
