#include "solver/results/FaceForces.H"
#include "simd/Decompositions.H"

#include <Eigen/Geometry>

namespace dgfs
{

std::vector<Vector> forcesAtCentres(const DiscreteGas& gas, const std::vector<FaceResult>& results)
{
    const std::vector<Face>& faces = gas.problem.mesh.faces;
    const int count = gas.problem.sharedPatchCount();
    std::vector<int> boundary;
    std::vector<Vector> forces(faces.size(), Vector::Zero()), centres = forces;
    Eigen::Matrix4Xd middles = Eigen::Matrix4Xd::Zero(4, count); // times the area, and the area
    for (int f = 0; f < int(faces.size()); ++f)
    {
        if (faces[f].patch < 0 || gas.problem.patches[faces[f].patch].coupled()) continue;
        boundary.push_back(f);
        const FaceRule& rule = gas.space.faceRule(f);
        double area = 0;
        for (int q = 0; q < rule.size(); ++q)
        {
            centres[f] += rule.areas[q] * rule.points[q];
            area += rule.areas[q];
        }
        centres[f] /= area;
        forces[f] = results[f].flux.segment<3>(1);
        middles.col(faces[f].patch) += faces[f].area.norm() * centres[f].homogeneous();
    }
    gas.ranks.sum(middles.data(), int(middles.size()));

    // For each patch: its tensor of inertia, and the moment that is missing.
    const auto arm = [&](int f) -> Vector
    { return centres[f] - middles.col(faces[f].patch).hnormalized(); };
    Eigen::Matrix3Xd sums = Eigen::Matrix3Xd::Zero(3, 4 * count);
    for (const int f : boundary)
    {
        const Vector r = arm(f);
        sums.middleCols<3>(4 * faces[f].patch) +=
            faces[f].area.norm() * (r.squaredNorm() * Tensor::Identity() - r * r.transpose());
        sums.col(4 * faces[f].patch + 3) += results[f].angularFlux - centres[f].cross(forces[f]);
    }
    gas.ranks.sum(sums.data(), int(sums.size()));

    // A row of faces can take no couple about its own line, and a single face none at all.
    std::vector<Vector> spins(count, Vector::Zero());
    for (int patch = 0; patch < count; ++patch)
    {
        const Eigenpairs eigen = eigenpairsOf(sums.middleCols<3>(4 * patch));
        const double area = middles(3, patch),
                     least = 1e-8 * eigen.values.sum()
                             + (area > 0 ? 1e-20 * middles.col(patch).head<3>().squaredNorm() / area
                                         : 0);
        for (int d = 0; d < 3; ++d)
            if (const Vector axis = eigen.vectors.col(d); eigen.values[d] > least)
                spins[patch] += axis * axis.dot(sums.col(4 * patch + 3)) / eigen.values[d];
    }
    for (const int f : boundary)
        forces[f] += faces[f].area.norm() * spins[faces[f].patch].cross(arm(f));
    return forces;
}

} // namespace dgfs
