#include "element/Element.H"
#include "velocity/GaussRule.H"

#include <Eigen/LU>

#include <algorithm>

namespace dgfs
{
namespace
{

// The multilinear map from [0, 1]^d. Bit d of a corner's number is its coordinate d.
struct MultilinearMap
{
    int dimension;
    std::vector<Vector> corners;

    Vector position(const Vector& xi) const
    {
        Vector x = corners[0];
        for (int c = 1; c < 1 << dimension; ++c) x += shape(c, xi, -1) * (corners[c] - corners[0]);
        return x;
    }

    Tensor jacobian(const Vector& xi) const
    {
        Tensor result = Tensor::Identity();
        for (int d = 0; d < dimension; ++d)
        {
            result.col(d).setZero();
            for (int c = 1; c < 1 << dimension; ++c)
                result.col(d) += shape(c, xi, d) * (corners[c] - corners[0]);
        }
        return result;
    }

    // A corner's shape function, differentiated along one axis, or along none for -1.
    double shape(int corner, const Vector& xi, int along) const
    {
        double value = 1;
        for (int d = 0; d < dimension; ++d)
        {
            const bool high = (corner >> d & 1) != 0;
            value *= d == along ? (high ? 1 : -1) : (high ? xi[d] : 1 - xi[d]);
        }
        return value;
    }
};

class TensorElement : public Element
{
public:
    TensorElement(MultilinearMap map, int degree, double thickness, const Wedge& wedge)
        : map_(std::move(map)), line_(gaussLegendre(degree + 1, 0, 1)), thickness_(thickness),
          wedge_(wedge)
    {
        for (int k = 0; k < count(line_); ++k) nodes_.push_back(map_.position(point(line_, k)));
    }

    Eigen::RowVectorXd valuesAt(const Vector& x) const override
    {
        Vector xi = Vector::Zero();
        xi.head(map_.dimension).setConstant(0.5);
        for (int step = 0; step < 30; ++step)
        {
            const Vector change = map_.jacobian(xi).inverse() * (x - map_.position(xi));
            xi += change;
            if (change.head(map_.dimension).norm() < 1e-10) break;
        }

        // A face's points lie on lines of nodes. Saying so exactly keeps the traces sparse.
        constexpr double roundOff = 1e-8;
        for (int d = 0; d < map_.dimension; ++d)
        {
            for (const double node : line_.nodes)
                xi[d] = std::abs(xi[d] - node) < roundOff ? node : xi[d];
            for (const double end : {0.0, 1.0})
                xi[d] = std::abs(xi[d] - end) < roundOff ? end : xi[d];
        }
        return basis(xi, -1);
    }

    // For two factors the quadrature is on the nodes, and the mass matrix is diagonal.
    VolumeSamples samples(int factors) const override
    {
        const int degree = line_.size() - 1, dimension = map_.dimension;
        const LineRule rule =
            factors == 2 ? line_ : gaussLegendre((3 * degree + dimension + 1) / 2, 0, 1);
        const int n = count(rule);
        VolumeSamples result{{}, Eigen::VectorXd(n), Eigen::MatrixXd(n, size()), {}};
        result.slopes.fill(Eigen::MatrixXd::Zero(n, size()));
        for (int q = 0; q < n; ++q)
        {
            const Vector xi = point(rule, q);
            const Tensor jacobian = map_.jacobian(xi), inverse = jacobian.inverse();
            result.points.push_back(map_.position(xi));
            result.values.row(q) = basis(xi, -1);
            result.weights[q] = (wedge_ ? wedge_.thicknessAt(result.points[q]) : thickness_)
                                * std::abs(jacobian.determinant());
            for (int d = 0, rest = q; d < dimension; ++d, rest /= rule.size())
            {
                result.weights[q] *= rule.weights[rest % rule.size()];
                const Eigen::RowVectorXd slope = basis(xi, d);
                for (int e = 0; e < dimension; ++e)
                    result.slopes[e].row(q) += inverse(d, e) * slope;
            }
        }
        return result;
    }

    std::optional<Tensor> constantGradients() const override
    {
        constexpr double roundOff = 1e-12;
        const Tensor gradients = map_.jacobian(Vector::Constant(0.5)).inverse();
        for (int c = 1; c < 1 << map_.dimension; ++c)
        {
            const Vector miss =
                gradients * (map_.corners[c] - map_.corners[0]) - Vector(c & 1, c >> 1 & 1, c >> 2);
            if (miss.head(map_.dimension).norm() > roundOff) return {};
        }
        return gradients;
    }

private:
    int count(const LineRule& rule) const
    {
        return static_cast<int>(std::lround(std::pow(rule.size(), map_.dimension)));
    }

    Vector point(const LineRule& rule, int number) const
    {
        Vector xi = Vector::Zero();
        for (int d = 0; d < map_.dimension; ++d, number /= rule.size())
            xi[d] = rule.nodes[number % rule.size()];
        return xi;
    }

    Eigen::RowVectorXd basis(const Vector& xi, int along) const
    {
        Eigen::RowVectorXd values = Eigen::RowVectorXd::Ones(size());
        for (int d = 0, stride = 1; d < map_.dimension; ++d, stride *= line_.size())
        {
            const std::vector<double> factor = d == along ? lagrangeSlopes(line_.nodes, xi[d])
                                                          : lagrangeValues(line_.nodes, xi[d]);
            for (int k = 0; k < size(); ++k) values[k] *= factor[k / stride % line_.size()];
        }
        return values;
    }

    MultilinearMap map_;
    LineRule line_;
    double thickness_; // along the empty directions
    Wedge wedge_;
};

// The first side's corners, and then the far end of the edge that leaves each of them.
std::vector<Vector> tensorCorners(const CellShape& shape)
{
    std::vector<Vector> corners = shape.sides[0].rule->corners;
    if (shape.dimension == 1) return {corners[0], shape.sides[1].rule->corners[0]};
    if (shape.dimension == 3) std::swap(corners[2], corners[3]);

    const std::vector<Vector> base = corners;
    const double tolerance = 1e-9 * (base[1] - base[0]).norm();
    const auto same = [&](const Vector& a, const Vector& b) { return (a - b).norm() <= tolerance; };
    for (const Vector& corner : base)
    {
        std::vector<Vector> ends;
        for (const CellShape::Side& side : shape.sides)
        {
            const std::vector<Vector>& ring = side.rule->corners;
            for (std::size_t i = 0; i < ring.size(); ++i)
            {
                if (!same(ring[i], corner)) continue;
                for (const Vector& end :
                     {ring[(i + 1) % ring.size()], ring[(i + ring.size() - 1) % ring.size()]})
                {
                    const auto isEnd = [&](const Vector& other) { return same(other, end); };
                    if (std::none_of(base.begin(), base.end(), isEnd)
                        && std::none_of(ends.begin(), ends.end(), isEnd))
                        ends.push_back(end);
                }
            }
        }
        if (ends.size() != 1) return {};
        corners.push_back(ends[0]);
    }
    return corners;
}

} // namespace

std::unique_ptr<Element> newTensorElement(const CellShape& shape, int degree)
{
    const int dimension = shape.dimension;
    if (dimension == 0 || int(shape.sides.size()) != 2 * dimension) return nullptr;
    for (const CellShape::Side& side : shape.sides)
        if (!side.rule->bilinear) return nullptr;

    const MultilinearMap map{dimension, tensorCorners(shape)};
    if (map.corners.empty()) return nullptr;

    // A corner that is flat, or turned inside out, would make the map singular.
    const double middle = map.jacobian(Vector::Constant(0.5)).determinant();
    for (int c = 0; c < 1 << dimension; ++c)
        if (!(map.jacobian(Vector(c & 1, c >> 1 & 1, c >> 2)).determinant() / middle > 1e-3))
            return nullptr;

    return std::make_unique<TensorElement>(
        map, degree, dimension == 3 ? 1 : shape.volume / std::abs(middle), shape.wedge);
}

} // namespace dgfs
