#include "foam/output/HighOrderOutput.H"
#include "element/QuadraticPieces.H"
#include "solver/discrete/DiscreteGas.H"

#include "Time.H"

#include <filesystem>
#include <fstream>

namespace dgfs
{
namespace
{

// rhoN, rho, p, T, U and q.
using Quantities = Eigen::Matrix<double, 10, 1>;

Quantities quantities(const Moments& moments, const CaseAxes& axes, const GasProperties& gas)
{
    const GasState& state = moments.state;
    return (Quantities() << state.density, gas.mass() * state.density,
            gas.mass() * state.density * state.theta, gas.temperature(state.theta),
            axes.toCase(state.velocity), gas.mass() * axes.toCase(moments.heatFlux))
        .finished();
}

void close(std::ofstream& file, const std::string& path)
{
    file.close();
    if (!file) throw std::runtime_error("Cannot write " + path + ": is the disk full?");
}

const Eigen::IOFormat commas(10, Eigen::DontAlignCols, ",", ","),
    spaces(8, Eigen::DontAlignCols, " ", " ");

} // namespace

std::string HighOrderOutput::folder(const std::string& kind) const
{
    std::string path =
        mesh_.time().globalPath() + "/postProcessing/" + kind + "/" + mesh_.time().timeName();
    std::filesystem::create_directories(path);
    return path;
}

// Each point's cell on the lowest rank that has it, -1 on the others, and -2 outside the mesh.
std::vector<int> HighOrderOutput::locate(const std::vector<Foam::point>& points) const
{
    std::vector<int> cells;
    std::vector<double> claims(points.size()); // higher for a lower rank
    const double own = ranks_.size() - ranks_.rank();
    for (const Foam::point& given : points)
    {
        // A point on the boundary belongs to the cell next to it.
        const Foam::point point =
            caseMesh_.toCase(caseMesh_.position(given) - caseMesh_.position(caseMesh_.middle()))
            + caseMesh_.middle();
        const Foam::point nudged =
            point + 1e-6 * (mesh_.cellCentres()[mesh_.findNearestCell(point)] - point);
        cells.push_back(mesh_.findCell(nudged, Foam::polyMesh::FACE_PLANES));
        if (cells.back() >= 0) claims[cells.size() - 1] = own;
    }
    ranks_.max(claims.data(), int(claims.size()));
    for (std::size_t i = 0; i < claims.size(); ++i)
        if (claims[i] != own) cells[i] = claims[i] == 0 ? -2 : -1;
    return cells;
}

void HighOrderOutput::check(const SolutionControls& controls) const
{
    for (const auto& [name, set] : controls.samples)
    {
        const std::vector<int> cells = locate(set.points);
        const auto outside = std::count(cells.begin(), cells.end(), -2);
        if (outside == long(cells.size()))
            failIn(controls.path,
                   "Entry '" + name
                       + "' of samples has no point in the mesh. Its coordinates are in metres.");
        if (outside > 0)
            Foam::Info << "Note: " << int(outside) << " points of the samples " << name.c_str()
                       << " lie outside the mesh, and are left out." << Foam::endl;
    }
}

void HighOrderOutput::write(const SolutionControls& controls, DiscreteGas& gas) const
{
    for (const auto& [name, set] : controls.samples) writeSamples(name, set, gas);
    if (controls.highOrderVtk && caseMesh_.dimension() > 0) writeVtk(gas);
}

void HighOrderOutput::writeSamples(const std::string& name, const SampleSet& set,
                                   DiscreteGas& gas) const
{
    const std::vector<int> cells = locate(set.points);
    Eigen::MatrixXd values =
        Eigen::MatrixXd::Zero(Quantities::SizeAtCompileTime, Eigen::Index(cells.size()));

    // In batches, since a row for each of very many points may not fit the memory.
    constexpr int batch = 2000;
    const VelocityGrid& grid = gas.grid();
    for (int first = 0; first < int(cells.size()); first += batch)
    {
        std::vector<CellPoint> points;
        std::vector<int> numbers;
        for (int i = first; i < std::min(first + batch, int(cells.size())); ++i)
        {
            if (cells[i] < 0) continue;
            points.push_back({cells[i], caseMesh_.position(set.points[i])});
            numbers.push_back(i);
        }

        const AlignedVector<double> rows = gas.distributionAt(points);
        const double* row = rows.data();
        for (const int i : numbers)
        {
            values.col(i) = quantities(moments(grid, row), caseMesh_.axes(), gas_);
            if (set.distribution)
                writeDistribution(
                    folder("samples") + "/" + name + "_f" + std::to_string(i) + ".csv", grid, row);
            row += grid.size();
        }
    }
    gas.ranks.sum(values.data(), int(values.size()));
    if (!Foam::Pstream::master()) return;

    const std::string path = folder("samples") + "/" + name + ".csv";
    std::ofstream file(path);
    file << "x,y,z,rhoN,rho,p,T,Ux,Uy,Uz,qx,qy,qz\n";
    for (int i = 0; i < int(cells.size()); ++i)
        if (cells[i] != -2)
            file << Vector(set.points[i].v_).format(commas) << ',' << values.col(i).format(commas)
                 << '\n';
    close(file, path);
}

void HighOrderOutput::writeDistribution(const std::string& path, const VelocityGrid& grid,
                                        const double* f) const
{
    std::ofstream file(path);
    file << "cx,cy,cz,weight,f\n";
    const auto write = [&](const Vector& c, double weight, double value)
    {
        file << caseMesh_.axes().toCase(c).format(commas) << ','
             << Eigen::Vector2d(weight, value).format(commas) << '\n';
    };

    if (grid.spherical())
    {
        const int halves = grid.evenInZ() ? 2 : 1;
        for (int half = 0; half < halves; ++half)
            for (std::size_t v = 0; v < grid.size(); ++v)
                write(grid.velocity(v).cwiseProduct(Vector(1, 1, 1 - 2 * half)),
                      grid.weights()[v] / halves, f[v]);
        return close(file, path);
    }

    const std::array<LineRule, 3> axes{grid.wholeAxis(0), grid.wholeAxis(1), grid.wholeAxis(2)};
    for (int i = 0; i < axes[0].size(); ++i)
        for (int j = 0; j < axes[1].size(); ++j)
            for (int k = 0; k < axes[2].size(); ++k)
                write({axes[0].nodes[i], axes[1].nodes[j], axes[2].nodes[k]},
                      axes[0].weights[i] * axes[1].weights[j] * axes[2].weights[k],
                      f[grid.wholeRowIndex(i, j, k)]);
    close(file, path);
}

void HighOrderOutput::writeVtk(DiscreteGas& gas) const
{
    const Foam::point middle = caseMesh_.middle();
    const Vector offset = caseMesh_.toSolver(middle) - caseMesh_.position(middle);
    std::vector<Vector> points;
    std::vector<Quantities> values;
    const std::vector<Moments> atNodes = gas.nodeMoments();
    for (int cell = 0; cell < gas.space.cellCount(); ++cell)
    {
        const Element& element = gas.space.element(cell);
        Eigen::MatrixXd nodal(Quantities::SizeAtCompileTime, element.size());
        for (int k = 0; k < element.size(); ++k)
            nodal.col(k) =
                quantities(atNodes[gas.space.firstNode(cell) + k], caseMesh_.axes(), gas_);
        for (const Vector& x : quadraticPieces(gas.space.shape(cell)))
        {
            points.push_back(caseMesh_.axes().toCase(Vector(x + offset)));
            values.emplace_back(nodal * element.valuesAt(x).transpose());
        }
    }

    const std::string path =
        folder("highOrder")
        + (Foam::Pstream::parRun() ? "/processor" + std::to_string(Foam::Pstream::myProcNo())
                                   : "/gas")
        + ".vtk";
    const std::size_t dimension = caseMesh_.dimension(),
                      size = (dimension + 1) * (dimension + 2) / 2, pieces = points.size() / size;
    std::ofstream file(path);
    file << "# vtk DataFile Version 3.0\ndgfsFoam\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS "
         << points.size() << " double\n";
    for (const Vector& point : points) file << point.format(spaces) << '\n';
    file << "CELLS " << pieces << ' ' << pieces * (size + 1);
    for (std::size_t i = 0; i < points.size(); ++i)
        file << (i % size == 0 ? "\n" + std::to_string(size) : "") << ' ' << i;
    file << "\nCELL_TYPES " << pieces << '\n';
    constexpr int quadraticTypes[] = {0, 21, 22, 24};
    for (std::size_t i = 0; i < pieces; ++i) file << quadraticTypes[dimension] << '\n';
    file << "POINT_DATA " << points.size() << "\nFIELD gas 6\n";
    int first = 0;
    for (const auto& [name, count] :
         {std::pair("rhoN", 1), {"rho", 1}, {"p", 1}, {"T", 1}, {"U", 3}, {"q", 3}})
    {
        file << name << ' ' << count << ' ' << points.size() << " double\n";
        for (const Quantities& value : values)
            file << value.segment(first, count).format(spaces) << '\n';
        first += count;
    }
    close(file, path);
}

} // namespace dgfs
