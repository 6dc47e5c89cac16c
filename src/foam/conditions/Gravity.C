#include "foam/conditions/Gravity.H"

#include "foam/files/CheckedDictionary.H"
#include "foam/files/Messages.H"
#include "Time.H"

namespace dgfs
{

Vector readGravity(const Foam::polyMesh& mesh, const CaseMesh& caseMesh, const Problem& problem)
{
    const Foam::dictionary file = readDictionary(mesh.time().globalPath() / "constant" / "g");
    if (file.empty()) return Vector::Zero();
    if (file.found("dimensions"))
        if (const Foam::dimensionSet given(file.lookup("dimensions"));
            given != Foam::dimAcceleration)
            failIn(file.name(),
                   "Entry 'dimensions' must be those of an acceleration, [0 1 -2 0 0 0 0].");
    const Vector g = caseMesh.toSolver(file.get<Foam::vector>("value"));
    if (!(g.norm() < 1e20)) failIn(file.name(), "Entry 'value' is not a usable acceleration.");

    double across = 0;
    if (const Wedge& wedge = problem.mesh.wedge) across = std::hypot(g[wedge.radial], g.z());
    for (const Patch& patch : problem.patches)
        if (patch.rotation) across = std::max(across, (*patch.rotation * g - g).norm());
    if (Foam::returnReduce(across, Foam::maxOp<Foam::scalar>()) <= 1e-6 * g.norm())
        return problem.mesh.wedge ? Vector(g[problem.mesh.wedge.axial()]
                                           * Vector::Unit(problem.mesh.wedge.axial()))
                                  : g;

    // The earth's gravity is often left over from another case, and does not matter at these sizes.
    const std::string problemText = "is not along the axis of the wedge or the sector, so the flow "
                                    "would not be the same all round.";
    if (g.norm() > 100)
        failIn(file.name(), "Entry 'value' " + problemText + " Mesh the whole part.");
    warn("constant/g has no effect, as it " + problemText);
    return Vector::Zero();
}

} // namespace dgfs
