#include "foam/mesh/CaseMesh.H"
#include "element/FaceRule.H"
#include "foam/files/CheckedDictionary.H"

#include "Time.H"
#include "cyclicPolyPatch.H"
#include "emptyPolyPatch.H"
#include "globalIndex.H"
#include "labelIOList.H"
#include "processorCyclicPolyPatch.H"
#include "regionSplit.H"
#include "wallPolyPatch.H"
#include "wedgePolyPatch.H"
#include <set>

namespace dgfs
{

CaseMesh::CaseMesh(const Foam::polyMesh& mesh) : mesh_(mesh), shape_(findWedge(mesh))
{
    refuseUnsupported();
    refuseInvertedCells();

    // A cyclic shift of the axes puts the solved directions first.
    const Foam::Vector<Foam::label>& solved = mesh.solutionD();
    dimension_ = mesh.nSolutionD();
    for (int first = 0; first < 3; ++first)
        if (solved[first] > 0 && solved[(first + 2) % 3] < 0)
            axes_.order = {first, (first + 1) % 3, (first + 2) % 3};
    if (shape_)
    {
        const WedgeShape& shape = *shape_;
        dimension_ = shape.axialEmpty ? 1 : 2;
        axes_.order = {shape.axial, shape.radial, shape.round};
        if (shape.axialEmpty) std::swap(axes_.order[0], axes_.order[1]);
        wedge_ = {dimension_ - 1, shape.axis,
                  shape.slope * (shape.axialEmpty ? mesh.bounds().span()[shape.axial] : 1)};
        findAxisFaces(shape);
    }

    selectFaces();
    Foam::reduce(bent_, Foam::orOp<bool>());
}

void CaseMesh::refuse(const std::string& file, const std::string& why) const
{
    failIn(mesh_.time().path() / "constant" / file, why);
}

void CaseMesh::refuseUnsupported() const
{
    if (Foam::returnReduce(mesh_.nCells(), Foam::minOp<Foam::label>()) == 0)
        failIn(mesh_.time().globalPath() / "system" / "decomposeParDict",
               "A rank has no cells. Divide the mesh in another way, or among fewer ranks.");
    for (const Foam::polyPatch& patch : mesh_.boundaryMesh())
    {
        const Foam::word& type = patch.type();
        const bool known = type == "patch" || type == "mappedPatch" || type == "symmetry"
                           || type == "symmetryPlane" || type == "empty" || type == "cyclic"
                           || type == "wedge" || Foam::isA<Foam::wallPolyPatch>(patch)
                           || Foam::isA<Foam::processorPolyPatch>(patch);
        if (!known)
            refuse("polyMesh/boundary", "Patch '" + patch.name() + "' has the type " + type
                                            + ", which dgfsFoam does not support. Use wall, patch, "
                                              "symmetry, symmetryPlane, cyclic, wedge or empty.");

        const auto* const coupled = dynamic_cast<const Foam::coupledPolyPatch*>(&patch);
        if (coupled && !patch.empty() && !coupled->parallel()
            && (shape_ || coupled->forwardT().size() != 1))
            refuse("polyMesh/boundary",
                   "Patch '" + patch.name() + "' is a rotational cyclic "
                       + (shape_ ? "in a wedge."
                                 : "whose faces do not all turn by one angle. Give it transform "
                                   "rotational, with its rotationAxis and rotationCentre."));
    }

    const Foam::dictionary motion =
        readDictionary(mesh_.time().globalPath() / "constant" / "dynamicMeshDict");
    const auto kind = motion.getOrDefault<Foam::word>(
        "dynamicFvMesh",
        motion.found("mover") || motion.found("topoChanger") ? "mover" : "staticFvMesh");
    if (kind != "staticFvMesh")
        failIn(motion.name(),
               "Entry 'dynamicFvMesh' asks for a moving mesh (" + kind
                   + "), which dgfsFoam does not support. Remove the file; walls can still slide.");
}

// As checkMesh does: every face must point away from its cell's centre.
void CaseMesh::refuseInvertedCells() const
{
    for (Foam::label cell = 0; cell < mesh_.nCells(); ++cell)
    {
        const Foam::point& centre = mesh_.cellCentres()[cell];
        double lowest = mesh_.cellVolumes()[cell];
        for (const Foam::label face : mesh_.cells()[cell])
            if (!liesOnAxis(face))
                lowest = std::min(
                    lowest, (mesh_.faceOwner()[face] == cell ? 1 : -1)
                                * (mesh_.faceAreas()[face] & (mesh_.faceCentres()[face] - centre)));
        if (lowest > 0) continue;

        Foam::OStringStream where;
        where << "Cell " << cell << " at " << centre
              << " is inverted: it has a negative volume, or a face that points inwards. Run "
                 "checkMesh, and mend the mesh.";
        refuse("polyMesh", where.str());
    }
}

void CaseMesh::selectFaces()
{
    for (Foam::label face = 0; face < mesh_.nFaces(); ++face)
    {
        const Foam::label patch = mesh_.boundaryMesh().whichPatch(face);
        const bool empty =
            patch >= 0 && Foam::isA<Foam::emptyPolyPatch>(mesh_.boundaryMesh()[patch]);
        if (liesOnAxis(face)
            || (patch >= 0 && Foam::isA<Foam::wedgePolyPatch>(mesh_.boundaryMesh()[patch])))
            continue;
        const Vector normal = toSolver(mesh_.faceAreas()[face]).normalized();
        const double along = normal.head(dimension_).norm(),
                     across = normal.tail(3 - dimension_).norm();

        // Cells may lie in layers across an empty direction; each layer is then solved by itself.
        const bool joins = patch < 0 || mesh_.boundaryMesh()[patch].coupled();
        if (along < 1e-3 && (empty || joins)) continue;
        bent_ = bent_ || across > 1e-3;
        if (empty || (across > 1e-3 && (dimension_ != 2 || !joins || across > 0.5)))
            refuse("polyMesh/boundary",
                   "Face " + std::to_string(face)
                       + (patch < 0 ? "" : " of patch '" + mesh_.boundaryMesh()[patch].name() + "'")
                       + " does not fit the empty patches. They must be normal to x, y or z, and "
                         "cover both ends of their direction.");
        faceLabels_.push_back(face);
    }
}

bool CaseMesh::liesOnAxis(Foam::label face) const
{
    const Foam::face& points = mesh_.faces()[face];
    return shape_
           && std::all_of(points.begin(), points.end(),
                          [&](Foam::label point)
                          { return shape_ && shape_->onAxis(mesh_.points()[point]); });
}

// A cell's section is closed by its edge on the axis, which a mesh may or may not have as a face.
void CaseMesh::findAxisFaces(const WedgeShape& shape)
{
    std::set<Foam::label> done;
    for (const Foam::polyPatch& patch : mesh_.boundaryMesh())
    {
        for (Foam::label i = 0; i < patch.size() && Foam::isA<Foam::wedgePolyPatch>(patch); ++i)
        {
            if (!done.insert(patch.faceCells()[i]).second) continue;
            Face face;
            for (const Foam::label point : patch[i])
                if (shape.onAxis(mesh_.points()[point]))
                    face.vertices.push_back(position(mesh_.points()[point]));
            const auto apart = [&](const Vector& x)
            { return (x - face.vertices[0]).norm() > shape.tolerance; };
            if (face.vertices.empty()
                || (dimension_ == 2
                    && std::none_of(face.vertices.begin(), face.vertices.end(), apart)))
                continue;
            face.area = -std::copysign(1.0, wedge_.slope) * Vector::Unit(wedge_.radial);
            face.owner = patch.faceCells()[i];
            face.patch = patch.index();
            axisFaces_.push_back(face);
        }
    }
}

// The areas follow from the section, so that they fit its cells to round-off however few digits the
// points have.
void CaseMesh::finishWedge(Mesh& result) const
{
    result.wedge = wedge_;
    result.faces.insert(result.faces.end(), axisFaces_.begin(), axisFaces_.end());
    for (Face& face : result.faces)
    {
        for (Vector& vertex : face.vertices)
            if (shape_ && std::abs(vertex[wedge_.radial] - wedge_.axis) <= shape_->tolerance)
                vertex[wedge_.radial] = wedge_.axis;
        const FaceRule rule(face, dimension_, 0, wedge_);
        face.area = rule.normals[0]
                    * (dimension_ == 2 ? rule.areas[0] : wedge_.thicknessAt(rule.points[0]));
    }
}

std::optional<Tensor> CaseMesh::rotationOf(const Foam::polyPatch& patch) const
{
    const auto* const coupled = dynamic_cast<const Foam::coupledPolyPatch*>(&patch);
    if (!coupled || patch.empty() || coupled->parallel()) return std::nullopt;
    Tensor rotation;
    for (int i = 0; i < 3; ++i)
        for (int j = 0; j < 3; ++j)
            rotation(i, j) = coupled->forwardT()[0][3 * axes_.order[i] + axes_.order[j]];
    return rotation;
}

// polyDualMesh makes two layers of a 2-D mesh, and bends some faces next to its corners. Each face
// is taken for the straight one between its ends.
void CaseMesh::straighten(Mesh& result) const
{
    std::fill(result.cellVolumes.begin(), result.cellVolumes.end(), 0.0);
    for (std::size_t f = 0; f < result.faces.size(); ++f)
    {
        Face& face = result.faces[f];
        const std::vector<Vector> ends = FaceRule(face, 2, 0).corners;
        const double thickness =
            toSolver(
                Foam::boundBox(mesh_.faces()[faceLabels_[f]].points(mesh_.points()), false).span())
                .z();
        const Vector edge = ends[1] - ends[0], area = thickness * Vector(edge.y(), -edge.x(), 0);
        face.vertices = ends;
        face.area = area.dot(face.area) > 0 ? area : -area;
        result.cellVolumes[face.owner] +=
            face.area.dot(ends[0] - result.cellCentres[face.owner]) / 2;
        if (face.neighbour >= 0)
            result.cellVolumes[face.neighbour] -=
                face.area.dot(ends[0] - result.cellCentres[face.neighbour]) / 2;
    }
}

Vector CaseMesh::position(const Foam::point& x) const
{
    Vector result = toSolver(x);
    result.tail(3 - dimension_).setZero();
    return result;
}

Mesh CaseMesh::convert() const
{
    Mesh result;
    result.dimension = dimension_;
    Foam::boolList blocked(mesh_.nFaces(), true);
    for (const Foam::label label : faceLabels_)
    {
        blocked[label] = false;
        Face& face = result.faces.emplace_back();
        for (const Foam::label point : mesh_.faces()[label])
            face.vertices.push_back(position(mesh_.points()[point]));
        face.area = position(mesh_.faceAreas()[label]);
        face.owner = mesh_.faceOwner()[label];
        face.patch = mesh_.boundaryMesh().whichPatch(label);
        if (face.patch < 0)
        {
            face.neighbour = mesh_.faceNeighbour()[label];
        }
        else if (const auto* const cyclic =
                     dynamic_cast<const Foam::cyclicPolyPatch*>(&mesh_.boundaryMesh()[face.patch]))
        {
            const Foam::label partner = cyclic->neighbPatch().start() + label - cyclic->start();
            face.partner = int(std::lower_bound(faceLabels_.begin(), faceLabels_.end(), partner)
                               - faceLabels_.begin());
        }
    }

    for (Face& face : result.faces)
    {
        if (face.patch < 0) continue;
        const Foam::polyPatch& patch = mesh_.boundaryMesh()[face.patch];
        if (const std::optional<Tensor> rotation = rotationOf(patch);
            rotation && !dynamic_cast<const Foam::coupledPolyPatch&>(patch).owner())
            face.upwards = *rotation * face.upwards;
    }

    const Foam::regionSplit regions(mesh_, blocked);
    const Foam::globalIndex numbering(mesh_.nCells());
    const Foam::labelIOList original(Foam::IOobject(
        "cellProcAddressing", mesh_.facesInstance(), Foam::polyMesh::meshSubDir, mesh_,
        Foam::Pstream::parRun() ? Foam::IOobject::READ_IF_PRESENT : Foam::IOobject::NO_READ,
        Foam::IOobject::NO_WRITE, false));
    result.regionCount = regions.nRegions();
    for (Foam::label cell = 0; cell < mesh_.nCells(); ++cell)
    {
        result.cellCentres.push_back(position(mesh_.cellCentres()[cell]));
        result.cellVolumes.push_back(mesh_.cellVolumes()[cell]);
        result.cellNumbers.push_back(original.size() == mesh_.nCells() ? original[cell]
                                                                       : numbering.toGlobal(cell));
        result.cellRegions.push_back(regions[cell]);
    }
    if (bent_) straighten(result);
    if (shape_) finishWedge(result);
    return result;
}

std::vector<Patch> CaseMesh::patches() const
{
    std::vector<Patch> result;
    for (const Foam::polyPatch& given : mesh_.boundaryMesh())
    {
        Patch& patch = result.emplace_back();
        patch.name = given.name();
        const bool open = given.type() == "patch" || given.type() == "mappedPatch";
        patch.kind = Foam::isA<Foam::wallPolyPatch>(given) ? PatchKind::wall
                     : open                                ? PatchKind::open
                     : given.type() == "cyclic"            ? PatchKind::cyclic
                                                           : PatchKind::mirror;
        patch.rotation = rotationOf(given);

        // Whatever its type, a patch on the axis has no area.
        bool hasArea = false;
        for (Foam::label i = 0; i < given.size(); ++i)
            hasArea = hasArea || !liesOnAxis(given.start() + i);
        if (shape_ && !Foam::isA<Foam::processorPolyPatch>(given)
            && !Foam::returnReduce(hasArea, Foam::orOp<bool>()))
            patch.kind = PatchKind::mirror;
        if (const auto* const link = dynamic_cast<const Foam::processorPolyPatch*>(&given))
        {
            patch.kind = PatchKind::processor;
            patch.otherRank = link->neighbProcNo();
            patch.tag = link->tag();
            patch.cyclicAcrossRanks = Foam::isA<Foam::processorCyclicPolyPatch>(given);
        }
    }
    return result;
}

} // namespace dgfs
