#include "foam/mesh/WedgeShape.H"

#include "foam/files/Messages.H"
#include "emptyPolyPatch.H"
#include "wedgePolyPatch.H"
#include "SubField.H"
#include "Time.H"

namespace dgfs
{

std::optional<WedgeShape> findWedge(const Foam::polyMesh& mesh)
{
    std::string names;
    Foam::vector sides = Foam::Zero, empties = Foam::Zero; // their areas along each direction
    for (const Foam::polyPatch& patch : mesh.boundaryMesh())
    {
        const bool wedge = Foam::isA<Foam::wedgePolyPatch>(patch);
        if (wedge) names += (names.empty() ? "'" : ", '") + patch.name() + "'";
        if (wedge || Foam::isA<Foam::emptyPolyPatch>(patch))
            for (const Foam::vector& area : patch.faceAreas())
                (wedge ? sides : empties) += Foam::cmptMag(area);
    }
    Foam::reduce(sides, Foam::sumOp<Foam::vector>());
    Foam::reduce(empties, Foam::sumOp<Foam::vector>());
    if (Foam::mag(sides) == 0) return std::nullopt;
    const auto refuse = [&](const std::string& why)
    {
        failIn(mesh.time().path() / "constant/polyMesh/boundary",
               "The wedge patches " + names + " " + why
                   + " A wedge is one cell thick, between two planes that meet in a line along x, "
                     "y or z, and lie alike to both sides of a coordinate plane.");
    };

    std::array<int, 3> order{0, 1, 2};
    std::sort(order.begin(), order.end(), [&](int a, int b) { return sides[a] < sides[b]; });
    const auto [axial, radial, round] = order;
    if (sides[radial] < 1e-7 * sides[round]) refuse("are parallel, and so share no axis.");
    if (sides[axial] > 1e-3 * sides[radial]) refuse("share no axis along x, y or z.");

    // The half thickness at the two ends of the radial direction gives the line, on which all
    // points must lie.
    const Foam::boundBox& box = mesh.bounds();
    const double middle = box.centre()[round], low = box.min()[radial], high = box.max()[radial];
    const auto halfAt = [&, r = radial, z = round](double end)
    {
        double half = 0;
        for (const Foam::point& x : mesh.points())
            if (x[r] == end) half = std::max(half, std::abs(x[z] - middle));
        return Foam::returnReduce(half, Foam::maxOp<Foam::scalar>());
    };
    const double atLow = halfAt(low), atHigh = halfAt(high), largest = std::max(atLow, atHigh),
                 rise = (atHigh - atLow) / (high - low);
    double miss = 0;
    for (const Foam::point& x : mesh.points())
        miss = std::max(miss,
                        std::abs(std::abs(x[round] - middle) - atLow - rise * (x[radial] - low)));
    if (Foam::returnReduce(miss, Foam::maxOp<Foam::scalar>()) > 1e-3 * largest
        || std::abs(atHigh - atLow) < 1e-9 * largest)
        refuse("do not hold all points of the mesh between them, about one axis.");
    if (empties[radial] + empties[round] > 1e-6 * sides[round])
        refuse("lie beside an empty patch that is not normal to the axis.");

    const bool touches = std::min(atLow, atHigh) < 1e-6 * largest;
    const double axis = touches ? (rise > 0 ? low : high) : low - atLow / rise;
    return WedgeShape{
        axial, radial, round, axis, 2 * rise, empties[axial] > 0, 1e-9 * (high - low)};
}

} // namespace dgfs
