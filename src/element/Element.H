// The polynomials of one cell. Every basis is nodal: coefficient k is the value at node k, and so
// the collision term can be taken node by node. The nodes depend only on the cell's shape, not on
// how its faces and points are numbered, though their order may.
#pragma once

#include "element/FaceRule.H"

#include <memory>
#include <optional>

namespace dgfs
{

// What bounds a cell.
struct CellShape
{
    struct Side
    {
        const FaceRule* rule;
        double sign; // turns the rule's normals outwards
    };

    int dimension = 0;
    Vector centre = Vector::Zero();
    double volume = 0;
    std::vector<Side> sides;
    Wedge wedge = {};
};

// The basis at the points of a volume quadrature, one row a point.
struct VolumeSamples
{
    std::vector<Vector> points;
    Eigen::VectorXd weights;
    Eigen::MatrixXd values;
    std::array<Eigen::MatrixXd, 3> slopes;
};

class Element
{
public:
    virtual ~Element() = default;

    int size() const { return static_cast<int>(nodes_.size()); }

    const std::vector<Vector>& nodes() const { return nodes_; }

    virtual Eigen::RowVectorXd valuesAt(const Vector& x) const = 0;

    // With a quadrature for products of this many basis functions, 2 or 3.
    virtual VolumeSamples samples(int factors) const = 0;

    // For tensor products on an affine image of [0, 1]^d: the gradient of each coordinate, as a
    // row. The nodes then run along the first coordinate fastest.
    virtual std::optional<Tensor> constantGradients() const { return {}; }

    // For a linear tetrahedron: corner k, which lies opposite side k. Otherwise there are none.
    virtual const Vector* tetrahedronCorners() const { return nullptr; }

protected:
    std::vector<Vector> nodes_;
};

// Tensor products on Gauss points for a segment, a convex quadrilateral or a hexahedron; null for
// any other shape.
std::unique_ptr<Element> newTensorElement(const CellShape& shape, int degree);

// Linear polynomials on a tetrahedron; null for any other shape. Node k lies this share of the way
// from the centre to corner k, where the nodes are a quadrature for their own products.
constexpr double tetrahedronNodeShare = 0.4472135954999579;
std::unique_ptr<Element> newLinearTetrahedron(const CellShape& shape);

// Polynomials of a total degree, for any shape. The shape's face rules must outlive the element.
std::unique_ptr<Element> newPolyhedralElement(const CellShape& shape, int degree);

inline std::unique_ptr<Element> newElement(const CellShape& shape, int degree)
{
    std::unique_ptr<Element> element = degree > 0 ? newTensorElement(shape, degree) : nullptr;
    if (!element && degree == 1) element = newLinearTetrahedron(shape);
    return element ? std::move(element) : newPolyhedralElement(shape, degree);
}

} // namespace dgfs
