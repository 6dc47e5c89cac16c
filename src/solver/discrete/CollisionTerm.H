// The collision term at the nodes of all cells, with the LocalTerms.
//
// nodal:  Q(f, f) at each node; K evaluations a cell.
// direct: the paper's Galerkin projection, the sum of H(m, a, b) Q(f_a, f_b); K^2 evaluations.
// svd:    the same projection from the eigenvectors of each H(m), which is symmetric. Its test
//         functions are combined so that every H(m) but one is singular, and so it always takes
//         fewer.
#pragma once

#include "collision/CollisionOperator.H"
#include "solver/discrete/StoredGas.H"
#include "gas/MixtureRows.H"
#include "gas/TermRows.H"

namespace dgfs
{

class CollisionTerm
{
public:
    // The gas must outlive it.
    CollisionTerm(const StoredGas& gas, const CollisionSettings& settings,
                  const BackendHints& hints);

    // Both are laid out as the gas's distribution is.
    void evaluate(const double* f, double* q);

    std::string description() const;

    // For the collisions of each species with itself; there are none with the compact operator.
    const std::deque<CollisionOperator>& spectral() const { return spectral_; }

private:
    using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

    // q = weights Q(first f, second f), row by row. An empty `second` stands for `first`.
    struct Plan
    {
        RowMatrix first, second, weights;
    };

    static Plan directPlan(const VolumeSamples& samples);
    static Plan svdPlan(const VolumeSamples& samples);

    void evaluateSpectral(CollisionOperator& collisions, const double* f, double* q);

    const StoredGas& gas_;
    const ElementSpace& space_;
    bool limited_;
    std::deque<CollisionOperator> spectral_;
    std::unique_ptr<MixtureRows> compact_; // for all that those leave
    std::optional<TermRows> otherTerms_;
    std::vector<Plan> plans_;
    AlignedVector<double> first_, second_, results_, limitedCopy_;
};

} // namespace dgfs
