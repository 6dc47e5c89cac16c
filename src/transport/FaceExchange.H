// Swaps values between the two sides of all processor faces.

#pragma once

#include "element/Mesh.H"
#include "transport/Communicator.H"
#include "transport/Patch.H"

#include <functional>
#include <map>

namespace dgfs
{

class FaceExchange
{
public:
    // The patches and the ranks must outlive it. It may be confined to some of the patches.
    FaceExchange(const Mesh& mesh, const std::vector<Patch>& patches, const Communicator& ranks,
                 const std::function<bool(const Patch&)>& chosen = {});

    std::vector<int> faces() const;

    using Count = std::function<std::size_t(int)>;

    // Each face sends what `own` points to, and `take` gets as many values from its other side.
    // Every rank must call it.
    void swap(const Count& count, const std::function<const double*(int)>& own,
              const std::function<void(int, const double*)>& take);

private:
    struct Link
    {
        std::vector<int> faces;
        std::vector<double> sent, received;
    };

    const std::vector<Patch>& patches_;
    const Communicator& ranks_;
    std::map<int, Link> links_; // by patch
};

} // namespace dgfs
