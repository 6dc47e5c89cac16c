// On a segment, a parallelogram or a parallelepiped, a sweep's equations are
//
//     (nu + sum over the cell's axes a of |s_a| D_a) f = source + inflow,   s_a = c . grad xi_a,
//
// where D_a is one small matrix along each line of nodes. Its eigenvectors then solve them axis by
// axis (a fast diagonalisation), in K (degree + 1) operations where elimination takes K^3.
#pragma once

#include "element/CellIntegrals.H"

#include <optional>

namespace dgfs
{

// D on [0, 1], in real form: each pair of conjugate eigenvalues takes two neighbouring modes, as
// the real and the imaginary part of one number that D multiplies by the eigenvalue.
struct UpwindModes
{
    // Of the nodes on a line. With more, the eigenvectors are too near to parallel.
    static constexpr int largestOrder = 7;

    // Modes that only mix with each other: a pair along `pairs` axes, and one along the others.
    struct Block
    {
        int firstMode = 0, pairs = 0;
        std::array<int, 3> pairAxes{}, pairSteps{};
        std::array<double, 3> re{}, im{}; // the eigenvalue along each axis
    };

    static const UpwindModes& of(int order, int dimension);

    UpwindModes(int order, int dimension);

    int order;

    // For molecules that enter at 0, and at 1. The matrices are row-major, and `upwind` is D with
    // one more column, which lifts the inflow.
    std::array<std::vector<double>, 2> toModes, toNodes, upwind;
    std::array<std::vector<double>, 2> atEnds; // from the nodes of a line to 0, and to 1
    std::vector<Block> blocks;
};

struct SeparableCell
{
    struct End
    {
        int side = -1;
        std::vector<int> lines; // for each point of the side, the first node of its line
    };

    const UpwindModes* modes;
    Tensor gradients;                       // row a is grad xi_a
    std::array<std::array<End, 2>, 3> ends; // [axis][xi is 0 or 1]
};

// Empty for any other shape or degree, and in a wedge.
std::optional<SeparableCell> separate(const ElementSpace& space, int cell,
                                      const CellIntegrals& integrals);

} // namespace dgfs
