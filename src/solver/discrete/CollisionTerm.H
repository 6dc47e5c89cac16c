// The collision term at the nodes of all cells.
//
// nodal:  Q(f, f) at each node; K evaluations a cell.
// direct: the paper's Galerkin projection, the sum of H(m, a, b) Q(f_a, f_b); K^2 evaluations.
// svd:    the same projection from the eigenvectors of each H(m), which is symmetric. Its test
// functions
//         are combined so that every H(m) but one is singular, and so it always takes fewer.
#pragma once

#include "collision/CollisionOperator.H"
#include "solver/discrete/DiscreteGas.H"
#include "collision/compact/CompactRows.H"

namespace dgfs
{

class CollisionTerm
{
public:
    // The gas must outlive it.
    CollisionTerm(const DiscreteGas& gas, const CollisionSettings& settings,
                  const BackendHints& hints);

    void evaluate(const double* f, double* q);

    std::string description() const;

    // Null with the compact operator.
    const CollisionOperator* spectral() const { return collisions_.get(); }

private:
    using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

    // q = weights Q(first f, second f), row by row. An empty `second` stands for `first`.
    struct Plan
    {
        RowMatrix first, second, weights;
    };

    static Plan directPlan(const VolumeSamples& samples);
    static Plan svdPlan(const VolumeSamples& samples);

    const ElementSpace& space_;
    const VelocityGrid& grid_;
    bool limited_;
    std::unique_ptr<CollisionOperator> collisions_; // one of these two
    std::unique_ptr<CompactRows> compact_;
    std::vector<Plan> plans_;
    AlignedVector<double> first_, second_, results_, limitedCopy_;
};

} // namespace dgfs
