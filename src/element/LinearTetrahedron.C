#include "element/Element.H"

#include <algorithm>

namespace dgfs
{
namespace
{

class LinearTetrahedron : public Element
{
public:
    explicit LinearTetrahedron(const CellShape& shape) : shape_(shape), centre_(Vector::Zero())
    {
        for (int k = 0; k < 4; ++k)
        {
            const std::vector<Vector>&own = shape.sides[k].rule->corners,
                  &next = shape.sides[(k + 1) % 4].rule->corners;
            corners_[k] = *std::find_if(
                next.begin(), next.end(),
                [&](const Vector& x) { return std::find(own.begin(), own.end(), x) == own.end(); });
            centre_ += corners_[k] / 4;
        }
        for (int k = 0; k < 4; ++k)
        {
            nodes_.emplace_back(centre_ + tetrahedronNodeShare * (corners_[k] - centre_));
            const FaceRule& side = *shape.sides[k].rule;
            slopes_[k] =
                side.normals[0]
                / (tetrahedronNodeShare * side.normals[0].dot(corners_[k] - side.points[0]));
        }
    }

    Eigen::RowVectorXd valuesAt(const Vector& x) const override
    {
        Eigen::RowVectorXd values(4);
        for (int k = 0; k < 4; ++k) values[k] = 0.25 + slopes_[k].dot(x - centre_);
        return values;
    }

    VolumeSamples samples(int factors) const override
    {
        VolumeSamples result{nodes_,
                             Eigen::VectorXd::Constant(4, shape_.volume / 4),
                             Eigen::MatrixXd::Identity(4, 4),
                             {}};
        if (factors > 2)
        {
            result = newPolyhedralElement(shape_, 1)->samples(factors);
            for (int q = 0; q < result.weights.size(); ++q)
                result.values.row(q) = valuesAt(result.points[q]);
        }
        for (int d = 0; d < 3; ++d)
        {
            result.slopes[d].resize(result.weights.size(), 4);
            for (int k = 0; k < 4; ++k) result.slopes[d].col(k).setConstant(slopes_[k][d]);
        }
        return result;
    }

    const Vector* tetrahedronCorners() const override { return corners_.data(); }

private:
    CellShape shape_;
    Vector centre_;
    std::array<Vector, 4> corners_, slopes_;
};

} // namespace

std::unique_ptr<Element> newLinearTetrahedron(const CellShape& shape)
{
    const auto triangular = [](const CellShape::Side& side)
    { return side.rule->corners.size() == 3 && side.rule->size() == 3; };
    if (shape.sides.size() != 4 || !std::all_of(shape.sides.begin(), shape.sides.end(), triangular))
        return nullptr;
    return std::make_unique<LinearTetrahedron>(shape);
}

} // namespace dgfs
