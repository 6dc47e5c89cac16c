#include "transport/grid/GridSweep.H"

#include <algorithm>
#include <numeric>

namespace dgfs
{
namespace
{

// Whether any velocity with these signs leaves through the face.
bool leaves(const Vector& signs, const FaceRule& face)
{
    return std::any_of(face.normals.begin(), face.normals.end(),
                       [&](const Vector& normal)
                       { return signs.cwiseProduct(normal).maxCoeff() > 1e-10; });
}

// A face emits before an octant that enters through it, unless nothing has reached it since it last
// did.
std::vector<std::vector<int>> dueFaces(const ElementSpace& space, const std::vector<int>& faces,
                                       const std::vector<Octant>& octants)
{
    std::vector<std::vector<int>> due(octants.size());
    for (const int face : faces)
    {
        bool reached = true;
        for (std::size_t o = 0; o < octants.size(); ++o)
        {
            if (reached && leaves(-octants[o].signs, space.faceRule(face)))
            {
                due[o].push_back(face);
                reached = false;
            }
            if (leaves(octants[o].signs, space.faceRule(face))) reached = true;
        }
    }
    return due;
}

// The cells read across a cyclic face of this rank by themselves, unless it turns.
std::vector<int> facesWithoutNeighbour(const BoundarySetting& setting)
{
    const std::vector<Face>& all = setting.space.mesh().faces;
    std::vector<int> faces;
    for (int face = 0; face < int(all.size()); ++face)
        if (all[face].patch >= 0 && (all[face].partner < 0 || setting.patchOf(face).turned()))
            faces.push_back(face);
    return faces;
}

} // namespace

GridSweep::GridSweep(const BoundarySetting& setting, Sweeper& sweeper, const GridSweep* molecules)
    : space_(setting.space), grid_(setting.grid), ranks_(setting.ranks), sweeper_(sweeper),
      boundary_(setting, facesWithoutNeighbour(setting),
                molecules ? &molecules->boundary_ : nullptr),
      cells_(assembleCells(space_, boundary_)), blocks_(1)
{
    for (const int face : boundary_.faces())
        if (const Patch& patch = setting.patchOf(face); !patch.cut())
            (patch.coupled() ? cyclicFaces_ : boundaryFaces_).push_back(face);
    dueFaces_ = dueFaces(space_, boundaryFaces_, grid_.octants());
    for (const Octant& octant : grid_.octants())
    {
        std::vector<int>& wave = blocks_[0].waves.emplace_back(octant.endGroup - octant.firstGroup);
        std::iota(wave.begin(), wave.end(), octant.firstGroup);
    }
}

const CellOperators::Side& GridSweep::ownerSide(int face) const
{
    const std::vector<CellOperators::Side>& sides = cells_[space_.mesh().faces[face].owner].sides;
    return *std::find_if(sides.begin(), sides.end(),
                         [face](const CellOperators::Side& side) { return side.face == face; });
}

void GridSweep::trace(int face, const double* f, VelocityRange range, double* rows) const
{
    ownerSide(face).trace.apply(
        f + space_.firstNode(space_.mesh().faces[face].owner) * grid_.size(), grid_.size(),
        range.begin, range.end, rows, range.size());
}

void GridSweep::ownTrace(int face, const double* f, double* rows) const
{
    trace(face, f, {0, int(grid_.size())}, rows);
}

void GridSweep::give(const SweepTask& task, int face, double* values) const
{
    trace(face, f_, grid_.groups()[task.bundle].range, values);
}

void GridSweep::take(const SweepTask& task, int face, const double* values)
{
    const VelocityRange range = grid_.groups()[task.bundle].range;
    for (std::size_t q = 0; q < space_.faceRule(face).points.size(); ++q)
        std::copy_n(values + q * range.size(), range.size(),
                    boundary_.rowsOf(face) + q * grid_.size() + range.begin);
}

void GridSweep::emitFrom(const std::vector<int>& faces)
{
#pragma omp parallel for schedule(static)
    for (const int face : faces)
    {
        ownTrace(face, f_, boundary_.rowsOf(face));
        for (int q = 0; q < space_.faceRule(face).size(); ++q) boundary_.emit(face, q);
    }
    if (balancedFaces_) balanceMass(*balancedFaces_);
}

void GridSweep::crossCoupledFaces(const double* f)
{
    f_ = f;
    sweeper_.exchange(*this);
    for (const int face : cyclicFaces_) ownTrace(face, f, boundary_.rowsOf(face));
    boundary_.meetPartners();
#pragma omp parallel for schedule(static)
    for (const int face : cyclicFaces_)
        for (int q = 0; q < space_.faceRule(face).size(); ++q) boundary_.emit(face, q);
}

void GridSweep::balanceMass(const std::vector<int>& faces)
{
    const auto forEachValue = [&](const std::vector<int>& among, const auto& visit)
    {
        for (const int face : among)
        {
            const FaceRule& rule = space_.faceRule(face);
            double* value = boundary_.rowsOf(face);
            for (int q = 0; q < rule.size(); ++q)
                for (std::size_t v = 0; v < grid_.size(); ++v)
                    visit(*value++, rule.areas[q] * grid_.weights()[v]
                                        * grid_.velocity(v).dot(rule.normals[q]));
        }
    };
    std::array<double, 2> flows{}; // net out of the domain, and in through the faces
    forEachValue(boundaryFaces_,
                 [&](double value, double carried) { flows[0] += value * carried; });
    forEachValue(faces,
                 [&](double value, double carried) { flows[1] -= value * std::min(carried, 0.0); });
    ranks_.sum(flows.data(), 2);
    forEachValue(faces, [&](double& value, double carried)
                 { value *= carried < 0 ? 1 + flows[0] / flows[1] : 1; });
}

void GridSweep::updateTraces(const double* f)
{
    crossCoupledFaces(f);
    emitFrom(boundaryFaces_);
}

void GridSweep::sweep(const SweptRows& rows)
{
    swept_ = rows;
    crossCoupledFaces(rows.f);
    sweeper_.sweep(blocks_, 1, *this);
}

// The mass balance sums over the whole boundary, so all of its traces must be current.
void GridSweep::beginWave(int wave)
{
    emitFrom(balancedFaces_ ? boundaryFaces_ : dueFaces_[wave]);
}

void GridSweep::pass(const SweepTask& task, const int* cells, std::size_t count)
{
    const UpwindData data{grid_, cells_, boundary_.row(0)};
    for (std::size_t i = 0; i < count; ++i)
        sweepCell(data, cells[i], grid_.groups()[task.bundle].range, swept_,
                  i + 1 < count ? cells[i + 1] : -1);
}

void GridSweep::addStreaming(const double* f, double* rate)
{
    updateTraces(f);
    const UpwindData data{grid_, cells_, boundary_.row(0)};
#pragma omp parallel for collapse(2) schedule(static)
    for (int cell = 0; cell < space_.cellCount(); ++cell)
        for (const Octant& octant : grid_.octants())
            dgfs::addStreaming(data, cell, octant.range, f, rate);
}

void GridSweep::upwindTrace(int face, const double* f, AlignedVector<double>& rows) const
{
    const std::size_t length = grid_.size();
    const CellOperators::Side& side = ownerSide(face);
    const FaceRule& rule = space_.faceRule(face);
    rows.resize(2 * length * rule.size());
    ownTrace(face, f, rows.data());

    double* const across = rows.data() + length * rule.size();
    if (side.neighbour < 0)
        std::copy_n(boundary_.rowsOf(face), length * rule.size(), across);
    else
        cells_[side.neighbour].sides[side.neighbourSide].trace.apply(
            f + cells_[side.neighbour].firstNode * length, length, 0, int(length), across, length);

    for (int q = 0; q < rule.size(); ++q)
        for (std::size_t v = 0; v < length; ++v)
            if (grid_.velocity(v).dot(rule.normals[q]) < 0)
                rows[q * length + v] = across[q * length + v];
}

double GridSweep::largestRate() const
{
    const Vector fastest(grid_.axis(0).nodes.back(), grid_.axis(1).nodes.back(),
                         grid_.axis(2).nodes.back());
    double largest = 0;
#pragma omp parallel for schedule(dynamic) reduction(max : largest)
    for (const CellOperators& cell : cells_)
        largest = std::max(largest, outflowRate(cell, fastest));
    return largest;
}

} // namespace dgfs
