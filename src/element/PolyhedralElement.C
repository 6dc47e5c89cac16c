#include "element/Element.H"
#include "simd/Decompositions.H"
#include "velocity/GaussRule.H"

#include <stdexcept>

namespace dgfs
{
namespace
{

// Its columns combine the functions of a Gram matrix into orthonormal ones.
Eigen::MatrixXd orthonormalising(const Eigen::MatrixXd& gram)
{
    const Eigen::MatrixXd factor = choleskyFactorOf(gram);
    if (factor.size() == 0) throw std::runtime_error("it is inverted or has no volume");
    return inverseOf(factor);
}

class PolyhedralElement : public Element
{
public:
    PolyhedralElement(CellShape shape, int degree)
        : shape_(std::move(shape)), degree_(shape_.dimension == 0 ? 0 : degree)
    {
        const int dimension = shape_.dimension;
        for (int a = 0; a <= degree_; ++a)
            for (int b = 0; a + b <= degree_ && (b == 0 || dimension > 1); ++b)
                for (int c = 0; a + b + c <= degree_ && (c == 0 || dimension > 2); ++c)
                    powers_.push_back({a, b, c});
        coefficients_.setIdentity(Eigen::Index(powers_.size()), Eigen::Index(powers_.size()));
        if (degree_ == 0)
        {
            nodes_ = {shape_.centre};
            return;
        }

        // Monomials stay well conditioned in coordinates in which the cell is round.
        Tensor spread = Tensor::Zero();
        for (const CellShape::Side& side : shape_.sides)
            for (const Vector& corner : side.rule->corners)
                spread += (corner - shape_.centre) * (corner - shape_.centre).transpose();
        spread /= double(shape_.sides.size());
        for (int d = dimension; d < 3; ++d) spread(d, d) = 1;
        toRound_ = orthonormalising(spread).transpose();

        const VolumeSamples monomials = sample(2);
        coefficients_ =
            orthonormalising(monomials.values.transpose()
                             * (monomials.weights / shape_.volume).asDiagonal() * monomials.values);
        chooseNodes();
    }

    Eigen::RowVectorXd valuesAt(const Vector& x) const override
    {
        return monomialsAt(x, -1) * coefficients_;
    }

    VolumeSamples samples(int factors) const override { return sample(factors); }

private:
    // Differentiated along one of the round coordinates, or along none for -1.
    Eigen::RowVectorXd monomialsAt(const Vector& x, int along) const
    {
        const Vector y = toRound_ * (x - shape_.centre);
        Eigen::RowVectorXd values = Eigen::RowVectorXd::Ones(Eigen::Index(powers_.size()));
        for (Eigen::Index m = 0; m < values.size(); ++m)
            for (int d = 0; d < 3; ++d)
                for (int i = 0; i < powers_[m][d] || (i == 0 && d == along); ++i)
                    values[m] *= i == 0 && d == along ? powers_[m][d] : y[d];
        return values;
    }

    // Integrates over the cones from the centre to each point of each face.
    VolumeSamples sample(int factors) const
    {
        const int dimension = shape_.dimension;
        const LineRule radial =
            gaussLegendre((factors * degree_ + dimension + (shape_.wedge ? 2 : 1)) / 2, 0, 1);
        VolumeSamples result;
        std::vector<double> weights;
        for (const CellShape::Side& side : shape_.sides)
        {
            const FaceRule rule = side.rule->refined(factors * degree_ / 2);
            for (int q = 0; q < rule.size(); ++q)
            {
                const Vector ray = rule.points[q] - shape_.centre;
                for (int i = 0; i < radial.size(); ++i)
                {
                    result.points.emplace_back(shape_.centre + radial.nodes[i] * ray);
                    weights.push_back(side.sign * rule.areas[q] * rule.normals[q].dot(ray)
                                      * radial.weights[i]
                                      * std::pow(radial.nodes[i], dimension - 1));
                    if (shape_.wedge)
                        weights.back() *= shape_.wedge.thicknessAt(result.points.back())
                                          / shape_.wedge.thicknessAt(rule.points[q]);
                }
            }
        }
        if (degree_ == 0)
        {
            result.points = {shape_.centre};
            weights = {shape_.volume};
        }

        const auto n = Eigen::Index(weights.size());
        result.weights = Eigen::Map<Eigen::VectorXd>(weights.data(), n);
        result.values.resize(n, coefficients_.rows());
        result.slopes.fill(Eigen::MatrixXd::Zero(n, coefficients_.rows()));
        for (Eigen::Index q = 0; q < n; ++q)
        {
            result.values.row(q) = monomialsAt(result.points[q], -1);
            for (int d = 0; d < dimension; ++d)
            {
                const Eigen::RowVectorXd slope = monomialsAt(result.points[q], d);
                for (int e = 0; e < dimension; ++e)
                    result.slopes[e].row(q) += toRound_(d, e) * slope;
            }
        }
        result.values *= coefficients_;
        for (Eigen::MatrixXd& slope : result.slopes) slope *= coefficients_;
        return result;
    }

    // Lattices on the simplices of the centre, a face's middle and one of its edges, drawn in from
    // the boundary about as far as Gauss points are.
    std::vector<Vector> candidates() const
    {
        const int steps = 2 * ((degree_ + 1) / 2) + (degree_ > 2 ? 2 : 0);
        const double shrink = 0.93 * gaussLegendre(degree_ + 1, -1, 1).nodes.back() / steps;
        std::vector<Vector> points;
        for (const CellShape::Side& side : shape_.sides)
        {
            const std::vector<Vector>& ring = side.rule->corners;
            Vector middle = -shape_.centre;
            for (const Vector& corner : ring) middle += corner / ring.size();
            for (std::size_t e = 0; e < (ring.size() > 2 ? ring.size() : 1); ++e)
            {
                const Vector a = ring[e] - shape_.centre,
                             b = ring[(e + 1) % ring.size()] - shape_.centre;
                for (int i = 0; i <= steps; ++i)
                    for (int j = 0; i + j <= steps; ++j)
                        for (int k = 0; i + j + k <= steps; ++k)
                            points.emplace_back(shape_.centre
                                                + shrink * (i * a + j * b + k * middle));
            }
        }
        return points;
    }

    // Approximate Fekete points (Sommariva and Vianello 2009): each next node adds the most volume.
    // A slight bias settles the ties of a symmetric cell the same way on every rank.
    void chooseNodes()
    {
        const std::vector<Vector> points = candidates();
        const Eigen::Index size = coefficients_.rows();
        Eigen::MatrixXd rest(points.size(), size), vandermonde(size, size);
        for (std::size_t i = 0; i < points.size(); ++i)
        {
            const double height = genericHeight(toRound_ * (points[i] - shape_.centre));
            rest.row(Eigen::Index(i)) =
                (1 + 1e-3 * height) * monomialsAt(points[i], -1) * coefficients_;
        }
        for (Eigen::Index k = 0; k < size; ++k)
        {
            Eigen::Index best = 0;
            rest.rowwise().squaredNorm().maxCoeff(&best);
            const Eigen::RowVectorXd taken = rest.row(best).normalized();
            rest -= (rest * taken.transpose()).eval() * taken;
            nodes_.push_back(points[best]);
            vandermonde.row(k) = monomialsAt(points[best], -1) * coefficients_;
        }
        coefficients_ *= inverseOf(vandermonde);
    }

    CellShape shape_;
    int degree_;
    Tensor toRound_ = Tensor::Identity();
    std::vector<std::array<int, 3>> powers_;
    Eigen::MatrixXd coefficients_; // of the monomials, one column a basis function
};

} // namespace

std::unique_ptr<Element> newPolyhedralElement(const CellShape& shape, int degree)
{
    return std::make_unique<PolyhedralElement>(shape, degree);
}

} // namespace dgfs
