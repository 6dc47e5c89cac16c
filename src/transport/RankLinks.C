#include "transport/RankLinks.H"

#include <algorithm>

namespace dgfs
{

RankLinks::RankLinks(const Mesh& mesh, const std::vector<Patch>& patches,
                     const std::vector<CellOperators>& cells, const VelocityGrid& grid,
                     const Communicator& ranks)
    : grid_(grid), ranks_(ranks)
{
    std::vector<int> linkOf(patches.size(), -1);
    for (std::size_t p = 0; p < patches.size(); ++p)
    {
        if (patches[p].kind != PatchKind::processor || patches[p].turned()) continue;
        linkOf[p] = int(links_.size());
        links_.push_back({patches[p].otherRank, patches[p].tag, {}, {}, {}});
    }
    for (int f = 0; f < int(mesh.faces.size()); ++f)
    {
        const Face& face = mesh.faces[f];
        if (face.patch < 0 || linkOf[face.patch] < 0) continue;
        for (const CellOperators::Side& side : cells[face.owner].sides)
            if (side.face == f)
                links_[linkOf[face.patch]].faces.emplace_back(&cells[face.owner], &side);
    }
    agreeOnPieces();
    orderRanks(mesh);
}

// Each rank tells the other how many points of which faces it needs, for each group.
void RankLinks::agreeOnPieces()
{
    std::vector<std::vector<double>> needed(links_.size()), asked(links_.size());
    for (std::size_t l = 0; l < links_.size(); ++l)
    {
        for (const VelocityGroup& group : grid_.groups())
        {
            for (const auto& [cell, side] : links_[l].faces)
            {
                bool enters = false;
                for (const CellOperators::Facet& facet : side->facets)
                    for (int v = group.range.begin; v < group.range.end && !enters; ++v)
                        enters = grid_.velocity(v).dot(facet.normal) < 0;
                needed[l].push_back(enters ? side->trace.rows() : 0);
            }
        }
        asked[l].resize(needed[l].size());
        ranks_.receive(links_[l].rank, links_[l].tag, asked[l].data(), asked[l].size());
        ranks_.send(links_[l].rank, links_[l].tag, needed[l].data(), needed[l].size());
    }
    ranks_.wait();
    for (std::size_t l = 0; l < links_.size(); ++l)
    {
        layOut(links_[l], needed[l], links_[l].in);
        layOut(links_[l], asked[l], links_[l].out);
    }
}

void RankLinks::layOut(const Link& link, const std::vector<double>& wanted, Stream& stream) const
{
    std::size_t offset = 0, i = 0;
    for (int group = 0; group < int(grid_.groups().size()); ++group)
    {
        stream.groupOffsets.push_back(offset);
        for (const auto& [cell, side] : link.faces)
        {
            const int points = int(wanted[i++]);
            if (points == 0) continue;
            if (points != side->trace.rows())
                throw std::runtime_error(
                    "A processor face differs in shape on its two sides. Run checkMesh -parallel.");
            stream.pieces.push_back({cell, side, group, offset});
            offset += std::size_t(points) * grid_.groups()[group].range.size();
        }
    }
    stream.groupOffsets.push_back(offset);
    stream.buffer.resize(offset);
}

void RankLinks::orderRanks(const Mesh& mesh)
{
    constexpr int pipelineDepth = 4;
    Vector centre = Vector::Zero();
    for (const Vector& x : mesh.cellCentres) centre += x / mesh.cellCount();

    for (const Octant& octant : grid_.octants())
    {
        // The height along the octant, and the length of the longest chain of lower ranks.
        std::array<double, 2> own{genericHeight(centre.cwiseProduct(octant.signs)), 0};
        std::vector<std::array<double, 2>> others(links_.size());
        const auto before = [&](std::size_t l)
        { return std::pair(others[l][0], links_[l].rank) < std::pair(own[0], ranks_.rank()); };
        for (bool growing = true; growing;)
        {
            for (std::size_t l = 0; l < links_.size(); ++l)
            {
                ranks_.receive(links_[l].rank, links_[l].tag, others[l].data(), 2);
                ranks_.send(links_[l].rank, links_[l].tag, own.data(), 2);
            }
            ranks_.wait();
            const double previous = own[1];
            for (std::size_t l = 0; l < links_.size(); ++l)
                if (before(l)) own[1] = std::max(own[1], others[l][1] + 1);
            growing = ranks_.maxOf(own[1] - previous) > 0;
        }
        for (std::size_t l = 0; l < links_.size(); ++l)
        {
            const bool uncut = int(others[l][1]) / pipelineDepth == int(own[1]) / pipelineDepth;
            links_[l].in.pipelined.push_back(uncut && before(l));
            links_[l].out.pipelined.push_back(uncut && !before(l));
        }
    }
}

void RankLinks::send(Link& link, int first, int end, const TraceSource& f) const
{
    Stream& out = link.out;
    const std::size_t from = out.groupOffsets[first], to = out.groupOffsets[end];
    if (from == to) return;
    for (const Piece& piece : out.pieces)
    {
        if (piece.group < first || piece.group >= end) continue;
        const VelocityRange range = grid_.groups()[piece.group].range;
        f.trace(*piece.cell, *piece.side, range, &out.buffer[piece.offset], range.size());
    }
    ranks_.send(link.rank, link.tag, &out.buffer[from], to - from);
}

void RankLinks::unpack(const Link& link, int first, int end, double* traces) const
{
    for (const Piece& piece : link.in.pieces)
    {
        if (piece.group < first || piece.group >= end) continue;
        const VelocityRange range = grid_.groups()[piece.group].range;
        for (std::size_t q = 0; q < std::size_t(piece.side->trace.rows()); ++q)
            std::copy_n(&link.in.buffer[piece.offset + q * range.size()], range.size(),
                        traces + (piece.side->firstTrace + q) * grid_.size() + range.begin);
    }
}

void RankLinks::start(const TraceSource& f, bool beforeSweep)
{
    beforeSweep_ = beforeSweep;
    for (Link& link : links_)
    {
        for (std::size_t o = 0; o < grid_.octants().size(); ++o)
        {
            const Octant& octant = grid_.octants()[o];
            const std::size_t from = link.in.groupOffsets[octant.firstGroup],
                              to = link.in.groupOffsets[octant.endGroup];
            if (to > from && !(beforeSweep && link.in.pipelined[o]))
                ranks_.receive(link.rank, link.tag, &link.in.buffer[from], to - from);
            if (!(beforeSweep && link.out.pipelined[o]))
                send(link, octant.firstGroup, octant.endGroup, f);
        }
    }
}

void RankLinks::finish(double* traces)
{
    ranks_.wait();
    for (const Link& link : links_)
        for (std::size_t o = 0; o < grid_.octants().size(); ++o)
            if (!(beforeSweep_ && link.in.pipelined[o]))
                unpack(link, grid_.octants()[o].firstGroup, grid_.octants()[o].endGroup, traces);
}

void RankLinks::awaitUpstream(int octant, int first, int end, double* traces)
{
    for (Link& link : links_)
    {
        const std::size_t from = link.in.groupOffsets[first], to = link.in.groupOffsets[end];
        if (!link.in.pipelined[octant] || from == to) continue;
        ranks_.receiveNow(link.rank, link.tag, &link.in.buffer[from], to - from);
        unpack(link, first, end, traces);
    }
}

void RankLinks::sendDownstream(int octant, int first, int end, const TraceSource& f)
{
    for (Link& link : links_)
        if (link.out.pipelined[octant]) send(link, first, end, f);
}

std::size_t RankLinks::bytesSent() const
{
    std::size_t bytes = 0;
    for (const Link& link : links_) bytes += link.out.buffer.size() * sizeof(double);
    return bytes;
}

} // namespace dgfs
