#include "solver/moments/DuctWidths.H"

#include <Eigen/IterativeLinearSolvers>

namespace dgfs
{

std::vector<double> ductWidths(const Problem& problem, double largest)
{
    const Mesh& mesh = problem.mesh;
    const auto holds = [&](const Face& face)
    {
        return face.patch >= 0 && !problem.patches[face.patch].coupled()
               && !problem.patches[face.patch].specular();
    };

    // Finite volumes, with two points for each flux. The loss bounds phi far from any boundary.
    const auto conductance = [&](const Face& face)
    {
        const Vector beyond =
            face.neighbour >= 0 ? mesh.cellCentres[face.neighbour] : face.vertices[0];
        return face.area.squaredNorm()
               / (std::abs(face.area.dot(beyond - mesh.cellCentres[face.owner])) + 1e-300);
    };
    const Eigen::VectorXd volumes = Eigen::VectorXd::Map(mesh.cellVolumes.data(), mesh.cellCount());
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd diagonal = 8 / (largest * largest) * volumes;
    for (const Face& face : mesh.faces)
    {
        if (face.neighbour >= 0 || holds(face)) diagonal[face.owner] += conductance(face);
        if (face.neighbour < 0) continue;
        diagonal[face.neighbour] += conductance(face);
        entries.emplace_back(std::max(face.owner, face.neighbour),
                             std::min(face.owner, face.neighbour), -conductance(face));
    }
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        entries.emplace_back(cell, cell, diagonal[cell]);
    Eigen::SparseMatrix<double> matrix(mesh.cellCount(), mesh.cellCount());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::ConjugateGradient<Eigen::SparseMatrix<double>> solver(matrix);
    const Eigen::VectorXd phi = solver.setTolerance(1e-3).setMaxIterations(300).solve(volumes);

    std::vector<Vector> slopes(mesh.cellCount(), Vector::Zero());
    for (const Face& face : mesh.faces)
    {
        if (holds(face)) slopes[face.owner] -= phi[face.owner] * face.area;
        if (face.neighbour < 0) continue;
        for (const int cell : {face.owner, face.neighbour})
            slopes[cell] += (phi[face.neighbour] - phi[face.owner]) / 2 * face.area;
    }
    std::vector<double> widths(mesh.cellCount());
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
    {
        const double square =
            (slopes[cell] / volumes[cell]).squaredNorm() + 2 * std::abs(phi[cell]);
        widths[cell] = std::clamp(2 * std::sqrt(square), 1e-6 * largest, largest);
    }
    return widths;
}

} // namespace dgfs
