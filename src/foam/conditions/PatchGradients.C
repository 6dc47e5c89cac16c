#include "foam/conditions/PatchGradients.H"
#include "simd/Decompositions.H"

#include "syncTools.H"

namespace dgfs
{
namespace
{

// The centre, then the five values.
using Sample = Eigen::Matrix<double, 8, 1>;

Sample sampleOf(const FaceConditions& face)
{
    return (Sample() << face.centre, face.mean.pressure, face.mean.velocity, face.mean.theta)
        .finished();
}

// Lists of samples are joined across ranks, without repeats, and without a cyclic patch's
// transformation.
struct JoinSamples
{
    void operator()(Foam::scalarList& own, const Foam::scalarList& other) const
    {
        for (Foam::label i = 0; i < other.size(); i += 8)
        {
            bool known = false;
            for (Foam::label j = 0; j < own.size(); j += 8)
                known = known || std::equal(&other[i], &other[i] + 3, &own[j]);
            if (!known) own.append(Foam::SubList<Foam::scalar>(other, 8, i));
        }
    }
};

struct Untransformed
{
    template <class... Arguments>
    void operator()(Arguments&&...) const
    {
    }
};

void fit(FaceConditions& face, const std::vector<Sample>& neighbours)
{
    Eigen::Matrix<double, 8, 8> sums = Eigen::Matrix<double, 8, 8>::Zero();
    for (const Sample& neighbour : neighbours)
    {
        const Sample difference = neighbour - sampleOf(face);
        if (difference.head<3>().norm() > 0)
            sums += difference * difference.transpose() / difference.head<3>().squaredNorm();
    }

    const Eigenpairs eigen = eigenpairsOf(sums.topLeftCorner<3, 3>());
    const Tensor axes = eigen.vectors;
    const Vector inverses =
        (eigen.values.array() > 1e-7).select(eigen.values.cwiseMax(1e-7).cwiseInverse(), 0);
    face.gradient = sums.bottomLeftCorner<5, 3>() * axes * inverses.asDiagonal() * axes.transpose();

    // A line explains half the variation at a step, and nearly all of it where the values are
    // smooth.
    for (int m = 0; m < 5; ++m)
    {
        const double variation = sums(3 + m, 3 + m),
                     explained = face.gradient.row(m).dot(sums.block<1, 3>(3 + m, 0));
        face.gradient.row(m) *=
            variation > 0 ? std::clamp((explained / variation - 0.55) / 0.3, 0.0, 1.0) : 0;
    }
}

} // namespace

void fitGradients(const Foam::polyPatch& patch, std::vector<FaceConditions>& faces)
{
    const Foam::polyMesh& mesh = patch.boundaryMesh().mesh();
    Foam::List<Foam::scalarList> around(patch.nPoints());
    for (Foam::label face = 0; face < patch.size(); ++face)
    {
        Sample sample = sampleOf(faces[face]);
        for (const Foam::label point : patch.localFaces()[face])
            around[point].append(Foam::UList<Foam::scalar>(sample.data(), 8));
    }
    Foam::syncTools::syncPointList(mesh, patch.meshPoints(), around, JoinSamples(),
                                   Foam::scalarList(), Untransformed());

    for (Foam::label face = 0; face < patch.size(); ++face)
    {
        std::vector<Sample> neighbours;
        for (const Foam::label point : patch.localFaces()[face])
            for (Foam::label i = 0; i < around[point].size(); i += 8)
                neighbours.emplace_back(&around[point][i]);
        fit(faces[face], neighbours);
    }
}

} // namespace dgfs
