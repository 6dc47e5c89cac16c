#include "checkpoint/Checkpoint.H"
#include "simd/Decompositions.H"
#include "checkpoint/Hdf5File.H"
#include "simd/RowKernels.H"
#include "velocity/GridTransfer.H"

#include <algorithm>
#include <numeric>

namespace dgfs
{
namespace
{

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// If the stored nodes are the element's own, in any order: the matrix that reorders them.
bool findPermutation(const std::vector<Vector>& own, const std::vector<Vector>& stored,
                     RowMatrix& matrix)
{
    if (own.size() != stored.size()) return false;
    const double tolerance = 1e-6 * (own.front() - own.back()).norm();
    matrix.setZero(Eigen::Index(own.size()), Eigen::Index(own.size()));
    for (int k = 0; k < int(own.size()); ++k)
    {
        const auto match = std::find_if(
            stored.begin(), stored.end(),
            [&](const Vector& x) { return own.size() == 1 || (x - own[k]).norm() < tolerance; });
        if (match == stored.end()) return false;
        matrix(k, match - stored.begin()) = 1;
    }
    return true;
}

// From values at the stored nodes to the L2 projection of their polynomial on the cell's own
// element. Empty if the nodes do not fit the cell.
RowMatrix projectionMatrix(const ElementSpace& space, int cell, int storedDegree,
                           const std::vector<Vector>& stored)
{
    const std::unique_ptr<Element> old = newElement(space.shape(cell), storedDegree);
    if (old->size() != int(stored.size())) return {};

    const Element& own = space.element(cell);
    const VolumeSamples samples = (storedDegree > space.degree() ? *old : own).samples(2);
    Eigen::MatrixXd atNodes(old->size(), old->size()), from(samples.points.size(), old->size()),
        to(samples.points.size(), own.size());
    for (int k = 0; k < old->size(); ++k) atNodes.row(k) = old->valuesAt(stored[k]);
    for (int q = 0; q < from.rows(); ++q)
    {
        from.row(q) = old->valuesAt(samples.points[q]);
        to.row(q) = own.valuesAt(samples.points[q]);
    }
    const Eigen::MatrixXd test = to.transpose() * samples.weights.asDiagonal();
    return inverseOf(test * to) * test * from * inverseOf(atNodes);
}

} // namespace

CheckpointReader::CheckpointReader(std::vector<std::string> paths,
                                   const std::vector<Vector>& centres,
                                   const std::vector<double>& sizes)
    : paths_(std::move(paths)), locations_(centres.size()), fields_(centres.size())
{
    for (int number = 0; number < int(paths_.size()); ++number) index(number, centres, sizes);
}

void CheckpointReader::index(int number, const std::vector<Vector>& centres,
                             const std::vector<double>& sizes)
{
    const Hdf5File file(paths_[number], Hdf5File::Mode::read);
    if (const double format = file.attribute("formatVersion"); format > checkpointFormat)
        throw std::runtime_error("The checkpoint " + paths_[number] + " has format "
                                 + std::to_string(std::lround(format))
                                 + ", from a later dgfsFoam than this. Update dgfsFoam.");

    header_ = {file.attribute("time"),
               file.attribute("molecularMass"),
               file.attribute("firstResidual"),
               std::llround(file.attribute("meshCells")),
               int(file.attribute("fieldDigits")),
               file.read("survey", {12})};
    degree_ = int(file.attribute("degree"));
    grid_.halfWidth = file.attribute("halfWidth");
    const Hdf5File::Shape shape = file.shape("f");
    const std::vector<double> reach = file.read("velocity/reach", {3});
    if (shape.size() != 4 || degree_ < 0 || degree_ > 16) file.fail("f has the wrong shape");
    for (int d = 0; d < 3; ++d)
    {
        grid_.points[d] = int(shape[d + 1]);
        grid_.reach[d] = reach[d];
    }

    const std::size_t cells = file.shape("cells/number")[0];
    const std::vector<double> stored = file.read("cells/centre", {cells, 3}),
                              fields = file.read("cells/fields", {cells, 5});
    const std::vector<double> firstNodes = file.read("cells/firstNode", {cells + 1});
    if (!std::is_sorted(firstNodes.begin(), firstNodes.end()) || firstNodes[0] != 0
        || firstNodes.back() != double(shape[0]))
        file.fail("cells/firstNode does not fit f");

    const auto centre = [&](std::size_t i) { return Vector(&stored[3 * i]); };
    std::vector<std::size_t> byHeight(cells);
    std::iota(byHeight.begin(), byHeight.end(), 0);
    std::stable_sort(byHeight.begin(), byHeight.end(),
                     [&](auto a, auto b)
                     { return genericHeight(centre(a)) < genericHeight(centre(b)); });

    // Layers of cells across an empty direction share their centres, so each stored cell is used
    // once.
    std::vector<bool> used(cells);
    for (std::size_t cell = 0; cell < centres.size(); ++cell)
    {
        const double tolerance = 1e-3 * sizes[cell], height = genericHeight(centres[cell]);
        auto at = std::partition_point(byHeight.begin(), byHeight.end(),
                                       [&](auto i)
                                       { return genericHeight(centre(i)) < height - tolerance; });
        for (; locations_[cell].file < 0 && at != byHeight.end()
               && genericHeight(centre(*at)) <= height + tolerance;
             ++at)
        {
            if (used[*at] || (centre(*at) - centres[cell]).norm() > tolerance) continue;
            used[*at] = true;
            locations_[cell] = {number, std::size_t(firstNodes[*at]),
                                std::size_t(firstNodes[*at + 1] - firstNodes[*at])};
            std::copy_n(&fields[5 * *at], 5, fields_[cell].begin());
        }
    }
}

bool CheckpointReader::coversMesh() const
{
    return std::all_of(locations_.begin(), locations_.end(),
                       [](const Location& location) { return location.file >= 0; });
}

bool CheckpointReader::read(const CaseAxes& axes, const ElementSpace& space,
                            const VelocityGrid& grid, double* f) const
{
    const VelocityGrid storedGrid(
        {axes.toSolver(grid_.points), grid_.halfWidth, axes.toSolver(grid_.reach), false}, 0);
    GridTransfer transfer(storedGrid, grid);
    std::vector<int> sources;
    for (std::size_t v = 0; v < storedGrid.size(); ++v)
    {
        const auto [x, y, z] = axes.toCase(storedGrid.indices(v));
        sources.push_back((x * grid_.points[1] + y) * grid_.points[2] + z);
    }

    bool unchanged = transfer.exact();
    AlignedVector<double> tensor(storedGrid.tensorSize()), row(storedGrid.size()), rows;
    for (int number = 0; number < int(paths_.size()); ++number)
    {
        std::unique_ptr<Hdf5File> file;
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            const Location& location = locations_[cell];
            if (location.file != number) continue;
            if (!file) file = std::make_unique<Hdf5File>(paths_[number], Hdf5File::Mode::read);
            if (file->shape("nodes/position") != Hdf5File::Shape{file->shape("f")[0], 3})
                file->fail("nodes/position does not fit f");
            if (file->shape("f")
                != Hdf5File::Shape{file->shape("f")[0], std::size_t(grid_.points[0]),
                                   std::size_t(grid_.points[1]), std::size_t(grid_.points[2])})
                file->fail("its grid is not that of the other ranks");

            std::vector<Vector> nodes(location.nodeCount);
            rows.resize(location.nodeCount * grid.size());
            for (std::size_t k = 0; k < location.nodeCount; ++k)
            {
                file->readRows("nodes/position", location.firstNode + k, 1, nodes[k].data());
                nodes[k] = axes.toSolver(nodes[k]);
                file->readRows("f", location.firstNode + k, 1, tensor.data());
                if (!std::all_of(tensor.begin(), tensor.end(),
                                 [](double value) { return std::isfinite(value); }))
                    file->fail("f is not finite");
                for (std::size_t v = 0; v < row.size(); ++v) row[v] = tensor[sources[v]];
                transfer.apply(row.data(), &rows[k * grid.size()]);
            }

            RowMatrix matrix;
            if (!findPermutation(space.element(cell).nodes(), nodes, matrix))
            {
                unchanged = false;
                matrix = projectionMatrix(space, cell, degree_, nodes);
                if (matrix.size() == 0)
                    throw std::runtime_error(
                        "The checkpoint " + paths_[number]
                        + " is from another mesh. Delete it to start from the fields.");
            }
            multiplyRows(matrix.data(), rows.data(), f + space.firstNode(cell) * grid.size(),
                         int(matrix.rows()), int(matrix.cols()), int(grid.size()));
        }
    }
    return unchanged;
}

} // namespace dgfs
