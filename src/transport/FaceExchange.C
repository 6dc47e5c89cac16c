#include "transport/FaceExchange.H"

namespace dgfs
{

FaceExchange::FaceExchange(const Mesh& mesh, const std::vector<Patch>& patches,
                           const Communicator& ranks,
                           const std::function<bool(const Patch&)>& chosen)
    : patches_(patches), ranks_(ranks)
{
    for (int face = 0; face < int(mesh.faces.size()); ++face)
        if (const int patch = mesh.faces[face].patch; patch >= 0
                                                      && patches[patch].kind == PatchKind::processor
                                                      && (!chosen || chosen(patches[patch])))
            links_[patch].faces.push_back(face);
}

std::vector<int> FaceExchange::faces() const
{
    std::vector<int> all;
    for (const auto& [patch, link] : links_)
        all.insert(all.end(), link.faces.begin(), link.faces.end());
    return all;
}

void FaceExchange::swap(const Count& count, const std::function<const double*(int)>& own,
                        const std::function<void(int, const double*)>& take)
{
    for (auto& [patch, link] : links_)
    {
        link.sent.clear();
        for (const int face : link.faces)
        {
            const double* const values = own(face);
            link.sent.insert(link.sent.end(), values, values + count(face));
        }
        link.received.resize(link.sent.size());
        ranks_.receive(patches_[patch].otherRank, patches_[patch].tag, link.received.data(),
                       link.received.size());
        ranks_.send(patches_[patch].otherRank, patches_[patch].tag, link.sent.data(),
                    link.sent.size());
    }
    ranks_.wait();

    for (const auto& entry : links_)
    {
        const double* values = entry.second.received.data();
        for (const int face : entry.second.faces)
        {
            take(face, values);
            values += count(face);
        }
    }
}

} // namespace dgfs
