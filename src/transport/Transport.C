#include "transport/Transport.H"
#include "simd/FlushDenormals.H"
#include "transport/SweepOrder.H"

#include <omp.h>

#include <algorithm>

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

} // namespace

Transport::Transport(const ElementSpace& space, const std::vector<Patch>& patches,
                     const std::vector<FaceConditions>& conditions, const Gas& gas,
                     const VelocityGrid& grid, const Communicator& ranks,
                     const Transport* molecules)
    : space_(space), grid_(grid), ranks_(ranks), molecules_(molecules),
      cells_(assembleCells(space, patches, traceCount_)),
      links_(space.mesh(), patches, cells_, grid, ranks), turned_(space, patches, grid, ranks),
      groupsInWave_(ranks.size() == 1 ? int(grid.groups().size())
                                      : int(ranks.maxOf(omp_get_max_threads()))),
      traces_(traceCount_ * grid.size()), conditions_(conditions), models_(omp_get_max_threads())
{
    for (auto& models : models_)
        for (const Patch& patch : patches) models.push_back(newBoundaryModel(grid, patch, gas));

    const std::vector<Face>& faces = space.mesh().faces;
    for (int f = 0; f < int(faces.size()); ++f)
        if (faces[f].patch >= 0 && !patches[faces[f].patch].coupled()) boundaryFaces_.push_back(f);
    dueFaces_ = dueFaces(space, boundaryFaces_, grid.octants());
}

const CellOperators::Side& Transport::ownerSide(int face) const
{
    const std::vector<CellOperators::Side>& sides = cells_[space_.mesh().faces[face].owner].sides;
    return *std::find_if(sides.begin(), sides.end(),
                         [face](const CellOperators::Side& side) { return side.face == face; });
}

void Transport::emitFromBoundaries(const TraceSource& f, const std::vector<int>& faces)
{
    const std::size_t length = grid_.size();
#pragma omp parallel for schedule(static) num_threads(models_.size())
    for (const int number : faces)
    {
        const Face& face = space_.mesh().faces[number];
        const FaceRule& rule = space_.faceRule(number);
        const CellOperators::Side& side = ownerSide(number);
        double* const rows = &traces_[side.firstTrace * length];
        f.trace(cells_[face.owner], side, {0, int(length)}, rows, length);
        for (int q = 0; q < rule.size(); ++q)
        {
            BoundaryState state = conditions_[number].at(rule.points[q]);
            if (molecules_) state.molecules = &molecules_->traces_[(side.firstTrace + q) * length];
            models_[omp_get_thread_num()][face.patch]->emit(rule.normals[q], state,
                                                            rows + q * length);
        }
    }
    if (balancedFaces_) balanceMass(*balancedFaces_);
}

void Transport::ownTrace(int face, const TraceSource& f, double* rows) const
{
    f.trace(cells_[space_.mesh().faces[face].owner], ownerSide(face), {0, int(grid_.size())}, rows,
            grid_.size());
}

void Transport::crossTurnedFaces(const TraceSource& f)
{
    if (turned_.faces().empty()) return;
    turned_.take([&](int face, double* rows) { ownTrace(face, f, rows); });
#pragma omp parallel for schedule(static)
    for (const int face : turned_.faces())
        for (int q = 0; q < space_.faceRule(face).size(); ++q)
            turned_.emit(face, q, &traces_[(ownerSide(face).firstTrace + q) * grid_.size()]);
}

void Transport::balanceMass(const std::vector<int>& faces)
{
    const auto forEachValue = [&](const std::vector<int>& among, const auto& visit)
    {
        for (const int face : among)
        {
            const FaceRule& rule = space_.faceRule(face);
            double* value = &traces_[ownerSide(face).firstTrace * grid_.size()];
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

void Transport::updateTraces(const TraceSource& f)
{
    emitFromBoundaries(f, boundaryFaces_);
    links_.finish(traces_.data());
    crossTurnedFaces(f);
}

void Transport::sweep(BlockSource& source, BlockSink& sink)
{
    const std::vector<VelocityGroup>& groups = grid_.groups();
    while (orders_.size() < groups.size())
        orders_.push_back(sweepOrder(space_.mesh(), cells_, groups[orders_.size()].direction));

    links_.finish(traces_.data());
    crossTurnedFaces(source.traces());
    for (int o = 0; o < int(grid_.octants().size()); ++o)
    {
        const Octant& octant = grid_.octants()[o];

        // The mass balance sums over the whole boundary, so all of its traces must be current.
        emitFromBoundaries(source.traces(), balancedFaces_ ? boundaryFaces_ : dueFaces_[o]);
        for (int first = octant.firstGroup; first < octant.endGroup; first += groupsInWave_)
        {
            const int end = std::min(first + groupsInWave_, octant.endGroup);
            links_.awaitUpstream(o, first, end, traces_.data());
#pragma omp parallel for schedule(dynamic)
            for (int g = first; g < end; ++g)
            {
                const FlushDenormals flush;
                const std::vector<int>& order = orders_[g];
                const VelocityBlock block = source.open(groups[g].range);
                const UpwindData data{grid_, cells_, traces_.data(), block.stride};
                for (std::size_t i = 0; i < order.size(); ++i)
                    sweepCell(data, order[i], block, i + 1 < order.size() ? order[i + 1] : -1);
                sink.take(block);
            }
            links_.sendDownstream(o, first, end, source.traces());
        }
    }
    links_.endSweep();
}

void Transport::addStreaming(const double* f, double* rate)
{
    updateTraces(StoredTraces(f, grid_.size()));
    const UpwindData data{grid_, cells_, traces_.data(), grid_.size()};
#pragma omp parallel for collapse(2) schedule(static)
    for (int cell = 0; cell < space_.cellCount(); ++cell)
        for (const Octant& octant : grid_.octants())
            dgfs::addStreaming(data, cell, octant.range, f, rate);
}

void Transport::upwindTrace(int face, const double* f, AlignedVector<double>& rows) const
{
    const std::size_t length = grid_.size();
    const CellOperators::Side& side = ownerSide(face);
    const FaceRule& rule = space_.faceRule(face);
    rows.resize(2 * length * rule.size());
    side.trace.apply(f + cells_[space_.mesh().faces[face].owner].firstNode * length, length, 0,
                     int(length), rows.data(), length);

    double* const across = rows.data() + length * rule.size();
    if (side.neighbour < 0)
        std::copy_n(&traces_[side.firstTrace * length], length * rule.size(), across);
    else
        cells_[side.neighbour].sides[side.neighbourSide].trace.apply(
            f + cells_[side.neighbour].firstNode * length, length, 0, int(length), across, length);

    for (int q = 0; q < rule.size(); ++q)
        for (std::size_t v = 0; v < length; ++v)
            if (grid_.velocity(v).dot(rule.normals[q]) < 0)
                rows[q * length + v] = across[q * length + v];
}

double Transport::largestRate() const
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
