#include "TestCases.H"
#include "simd/InstructionSets.H"

#include <Eigen/LU>

namespace dgfs::test
{
namespace
{

// Solves (1 + c . grad) f = source in a vacuum, for a smooth f that vanishes on the boundary.
class Manufactured
{
public:
    Manufactured(int dimension, int divisions, int degree, Cells cells)
        : Manufactured(boxMesh(dimension, divisions, 0.08, cells), degree, 2)
    {
    }

    Manufactured(Mesh mesh, int degree, int points)
        : mesh_(std::move(mesh)), patches_(6, vacuum()), conditions_(mesh_.faces.size()),
          grid_({{points, points, points}, 2}, mesh_.dimension), space_(mesh_, degree),
          sweeper_(space_, patches_, grid_, ranks_),
          transport_({space_, patches_, conditions_, Gas(), grid_, ranks_}, sweeper_),
          f_(space_.nodeCount() * grid_.size()), source_(f_.size())
    {

        for (int cell = 0; cell < space_.cellCount(); ++cell)
            for (int k = 0; k < space_.element(cell).size(); ++k)
                for (std::size_t v = 0; v < grid_.size(); ++v)
                {
                    const Vector x = space_.element(cell).nodes()[k],
                                 step = 1e-5 * grid_.velocity(v);
                    source_[(space_.firstNode(cell) + k) * grid_.size() + v] =
                        exact(x) + (exact(x + step) - exact(x - step)) / 2e-5;
                }

        sweep();
        sweep();
    }

    void sweep()
    {
        const AlignedVector<double> nu(space_.cellCount() * grid_.size(), 1);
        transport_.sweep({nu.data(), source_.data(), f_.data()});
    }

    double error() const
    {
        double sum = 0;
        for (int cell = 0; cell < space_.cellCount(); ++cell)
        {
            const VolumeSamples samples = space_.element(cell).samples(3);
            const Eigen::MatrixXd values =
                Eigen::MatrixXd::Map(&f_[space_.firstNode(cell) * grid_.size()],
                                     Eigen::Index(grid_.size()), samples.values.cols())
                * samples.values.transpose();
            for (int q = 0; q < values.cols(); ++q)
                sum += samples.weights[q]
                       * (values.col(q).array() - exact(samples.points[q])).square().mean();
        }
        return std::sqrt(sum);
    }

    // Of the same equation, through the explicit form.
    double residual()
    {
        AlignedVector<double> rate = source_;
        transport_.addStreaming(f_.data(), rate.data());
        return largestDifference(rate, f_);
    }

    bool separable() const
    {
        return std::all_of(transport_.cells().begin(), transport_.cells().end(),
                           [](const CellOperators& cell) { return cell.separable.has_value(); });
    }

private:
    static Patch vacuum()
    {
        Patch patch;
        patch.kind = PatchKind::open;
        patch.fixedPressure = true;
        return patch;
    }

    double exact(const Vector& x) const
    {
        return (M_PI * x.head(mesh_.dimension)).array().sin().prod();
    }

    Mesh mesh_;
    std::vector<Patch> patches_;
    std::vector<FaceConditions> conditions_;
    Communicator ranks_;
    VelocityGrid grid_;
    ElementSpace space_;
    Sweeper sweeper_;
    GridSweep transport_;
    AlignedVector<double> f_, source_;
};

void expectOrder(int dimension, Cells cells, int degree, int divisions)
{
    const double coarse = Manufactured(dimension, divisions, degree, cells).error(),
                 fine = Manufactured(dimension, 2 * divisions, degree, cells).error();
    const double order = std::log2(coarse / fine);
    std::printf("    %d-D, degree %d: order %.2f\n", dimension, degree, order);
    EXPECT_GT(order, degree + 0.8);
}

// The image of a mesh under a map that leaves its empty directions alone.
Mesh mapped(Mesh mesh, Tensor map)
{
    for (int d = mesh.dimension; d < 3; ++d) map.row(d) = map.col(d) = Vector::Unit(d);
    for (Face& face : mesh.faces)
    {
        face.area = map.determinant() * map.inverse().transpose() * face.area;
        for (Vector& vertex : face.vertices) vertex = map * vertex;
    }
    for (Vector& centre : mesh.cellCentres) centre = map * centre;
    for (double& volume : mesh.cellVolumes) volume *= map.determinant();
    return mesh;
}

} // namespace

TEST(Transport, HasOrderDegreePlusOneOnSkewedBoxes)
{
    for (int degree = 0; degree <= 4; ++degree)
    {
        expectOrder(1, Cells::boxes, degree, degree == 0 ? 16 : 8);
        expectOrder(2, Cells::boxes, degree, degree == 0 ? 24 : 8);
        if (degree < 4) expectOrder(3, Cells::boxes, degree, degree == 0 ? 12 : degree < 3 ? 4 : 3);
    }
}

TEST(Transport, HasOrderDegreePlusOneOnTrianglesAndTetrahedra)
{
    for (int degree = 1; degree <= 4; ++degree) expectOrder(2, Cells::simplices, degree, 8);
    for (int degree = 1; degree <= 3; ++degree)
        expectOrder(3, Cells::simplices, degree, degree == 1 ? 4 : 3);
}

TEST(Transport, SweepAndExplicitFormAgreeOnEveryInstructionSet)
{
    for (const InstructionSet& set : instructionSets())
    {
        restrictInstructionSet(set.target);
        for (const Cells cells : {Cells::boxes, Cells::simplices})
            EXPECT_LT(Manufactured(2, 3, 2, cells).residual(), 1e-12) << set.name;
    }
    restrictInstructionSet(0);
}

// In the sheared cells, some packets of velocities cross a side both ways and are left to
// elimination.
TEST(Transport, SeparableSweepSolvesTheExplicitFormOnEveryInstructionSet)
{
    const Tensor stretch = Vector(1.7, 0.4, 1).asDiagonal(),
                 shear = (Tensor() << 1.3, 0.3, 0, 0, 0.8, -0.25, 0, 0, 1).finished();
    for (const InstructionSet& set : instructionSets())
    {
        restrictInstructionSet(set.target);
        for (int dimension = 1; dimension <= 3; ++dimension)
            for (int degree = 1; degree <= (dimension == 3 ? 4 : 6); ++degree)
                for (const Tensor& map : {stretch, shear})
                {
                    Manufactured flow(mapped(boxMesh(dimension, 2), map), degree,
                                      dimension == 3 ? 4 : 12);
                    flow.sweep(); // two reach every cell, and this removes their rounding
                    EXPECT_TRUE(flow.separable());
                    EXPECT_LT(flow.residual(), 1e-12)
                        << set.name << ", " << dimension << "-D, degree " << degree;
                }
    }
    restrictInstructionSet(0);
}

TEST(Transport, TakesNoSkewedCellForSeparable)
{
    EXPECT_FALSE(Manufactured(boxMesh(2, 3, 1e-9), 2, 2).separable());
}

} // namespace dgfs::test
