#include "TestCases.H"
#include "velocity/Maxwellian.H"

#include <Eigen/Geometry>

#include <algorithm>
#include <map>

namespace dgfs::test
{
namespace
{

// The faces of each cell in one box, by the box's corners, whose bit d is the coordinate d.
std::vector<std::vector<std::vector<int>>> cellsOfBox(int dimension, Cells cells)
{
    if (dimension == 1) return {{{0}, {1}}};
    if (cells == Cells::boxes && dimension == 2) return {{{0, 1}, {1, 3}, {3, 2}, {2, 0}}};
    if (cells == Cells::boxes)
        return {
            {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}}};
    if (dimension == 2) return {{{0, 1}, {1, 3}, {3, 0}}, {{0, 2}, {2, 3}, {3, 0}}};

    std::vector<std::vector<std::vector<int>>> tetrahedra;
    for (const auto& [a, b] : {std::pair(1, 3), {1, 5}, {2, 3}, {2, 6}, {4, 5}, {4, 6}})
        tetrahedra.push_back({{0, a, b}, {0, a, 7}, {0, b, 7}, {a, b, 7}});
    return tetrahedra;
}

Vector meanOf(const std::vector<Vector>& points)
{
    Vector mean = Vector::Zero();
    for (const Vector& point : points) mean += point / points.size();
    return mean;
}

Face outwardFace(std::vector<Vector> vertices, const Vector& inside, int dimension)
{
    Face face;
    const std::vector<Vector>& p = vertices;
    face.area = dimension == 1   ? Vector::UnitX()
                : dimension == 2 ? Vector((p[1] - p[0]).cross(Vector::UnitZ()))
                                 : Vector((p[2] - p[0]).cross(p.back() - p[1]) / 2);
    if (face.area.dot(meanOf(vertices) - inside) < 0)
    {
        face.area *= -1;
        std::reverse(vertices.begin(), vertices.end());
    }
    for (int d = 0; d < dimension; ++d)
        for (const int end : {0, 1})
            if (std::abs(meanOf(vertices)[d] - end) < 1e-12) face.patch = 2 * d + end;
    face.vertices = std::move(vertices);
    return face;
}

} // namespace

AlignedVector<double> randomDistribution(const VelocityGrid& grid, unsigned seed)
{
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform(-1, 1);
    AlignedVector<double> f(grid.size());
    for (int beam = 0; beam < 2; ++beam)
    {
        const Maxwellian maxwellian(
            grid, {0.5 + 0.3 * uniform(random),
                   Vector{0.6 * uniform(random), 0.6 * uniform(random), 0.6 * uniform(random)},
                   1 + 0.2 * uniform(random)});
        for (std::size_t v = 0; v < f.size(); ++v) f[v] += maxwellian[v];
    }
    return f;
}

double largestDifference(const AlignedVector<double>& a, const AlignedVector<double>& b)
{
    const auto size = Eigen::Index(a.size());
    return (Eigen::VectorXd::Map(a.data(), size) - Eigen::VectorXd::Map(b.data(), size))
        .cwiseAbs()
        .maxCoeff<Eigen::PropagateNaN>();
}

double largestValue(const AlignedVector<double>& a)
{
    return largestDifference(a, AlignedVector<double>(a.size()));
}

Mesh boxMesh(int dimension, int divisions, double skew, Cells cells)
{
    const auto point = [&](int box, int corner, int& number)
    {
        Vector x = Vector::Zero();
        double bump = skew;
        number = 0;
        for (int d = 0; d < dimension; ++d, box /= divisions)
        {
            const int index = box % divisions + (corner >> d & 1);
            number = number * (divisions + 1) + index;
            x[d] = double(index) / divisions;
            bump *= 4 * x[d] * (1 - x[d]);
        }
        x.head(dimension) += bump * Vector(1, -0.7, 0.5).head(dimension);
        return x;
    };

    Mesh mesh;
    mesh.dimension = dimension;
    std::map<std::vector<int>, int> known;
    for (int box = 0; box < std::lround(std::pow(divisions, dimension)); ++box)
    {
        for (const auto& faces : cellsOfBox(dimension, cells))
        {
            int number = 0;
            std::vector<Vector> all;
            for (const auto& corners : faces)
                for (const int corner : corners) all.push_back(point(box, corner, number));
            double volume = 0;
            for (const auto& corners : faces)
            {
                std::vector<Vector> vertices;
                std::vector<int> numbers;
                for (const int corner : corners)
                {
                    vertices.push_back(point(box, corner, number));
                    numbers.push_back(number);
                }
                std::sort(numbers.begin(), numbers.end());
                Face face = outwardFace(vertices, meanOf(all), dimension);
                face.owner = mesh.cellCount();
                volume += face.area.dot(meanOf(vertices)) / dimension;
                if (const auto [entry, added] = known.emplace(numbers, mesh.faces.size()); added)
                    mesh.faces.push_back(face);
                else
                    mesh.faces[entry->second].neighbour = face.owner;
            }
            mesh.cellNumbers.push_back(mesh.cellCount());
            mesh.cellRegions.push_back(0);
            mesh.cellCentres.push_back(meanOf(all));
            mesh.cellVolumes.push_back(volume);
        }
    }
    return mesh;
}

Problem boxProblem(Mesh mesh, double wallSpeed)
{
    std::vector<FaceConditions> conditions(mesh.faces.size());
    for (std::size_t f = 0; f < conditions.size(); ++f)
    {
        conditions[f].mean.theta = 1;
        if (mesh.faces[f].patch == 2 * mesh.dimension - 1)
            conditions[f].mean.velocity[mesh.dimension == 3 ? 0 : 2] = wallSpeed;
    }
    Problem problem;
    problem.patches.resize(6);
    problem.gas = Gas({{1, std::make_shared<SoftSphereKernel>(maxwellMolecules())}});
    problem.initialStates.assign(mesh.cellCount(), restingGas);
    problem.conditions = [conditions](double) { return conditions; };
    problem.mesh = std::move(mesh);
    return problem;
}

AlignedVector<double> valuesOf(const StoredGas& gas)
{
    return {gas.f().data(), gas.f().data() + gas.f().size()};
}

double massOf(DiscreteGas& gas)
{
    double mass = 0;
    for (int cell = 0; cell < gas.space.cellCount(); ++cell)
        mass += gas.space.nodeVolumes(cell).sum() * gas.cellInvariants()[cell][0];
    return mass;
}

void roughen(StoredGas& gas)
{
    for (std::size_t node = 0; node < gas.space.nodeCount(); ++node)
    {
        const AlignedVector<double> row = randomDistribution(gas.grid(), unsigned(node));
        std::copy(row.begin(), row.end(), gas.changeF()[0].row(node));
    }
}

Resolution smallResolution(int degree, TimeScheme scheme)
{
    Resolution resolution;
    resolution.givenGrid = true;
    resolution.timeScheme = scheme;
    resolution.degree = degree;
    resolution.grid = {{12, 12, 12}, 6.5, {5.2, 5.2, 0}, false};
    resolution.collision.backend = "cpu";
    resolution.collision.modes = 12;
    resolution.collision.radii = 4;
    return resolution;
}

} // namespace dgfs::test
