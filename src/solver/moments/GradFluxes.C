#include "solver/moments/GradFluxes.H"

#include "simd/Decompositions.H"
#include "simd/RowKernels.H"
#include "transport/boundaries/WallFrame.H"

namespace dgfs
{
namespace
{

Eigen::VectorXd psiAt(const Vector& x)
{
    Eigen::VectorXd values(13);
    gradPolynomials(x.x(), x.y(), x.z(), 1.0, 13, [&](int a, double value) { values[a] = value; });
    return values;
}

// The mean over a normal x of test(x) psi(x)', by four Gauss points along each axis.
template <class Test>
GradMatrix meanWithPsi(Test test)
{
    const double inner = std::sqrt(3 - std::sqrt(6.0)), outer = std::sqrt(3 + std::sqrt(6.0));
    const std::array<double, 4> nodes{-outer, -inner, inner, outer};
    GradMatrix mean = GradMatrix::Zero();
    for (int q = 0; q < 64; ++q)
    {
        const Vector x(nodes[q & 3], nodes[q >> 2 & 3], nodes[q >> 4]);
        const Eigen::VectorXd tests = test(x) / (64 * x.prod() * x.prod()), trials = psiAt(x);
        for (int a = 0; a < 13; ++a)
            for (int b = 0; b < 13; ++b) mean(a, b) += tests[a] * trials[b];
    }
    return mean;
}

// Of the psi at x, along a vector.
Eigen::VectorXd slopesAlong(const Vector& x, const Vector& along)
{
    const double step = 1e-4 / std::max(along.norm(), 1e-100);
    return (psiAt(x + step * along) - psiAt(x - step * along)) / (2 * step);
}

} // namespace

GradFluxes::GradFluxes(double theta)
    : theta_(theta), points_{{{0, 0, 0},
                              {1, 0, 0},
                              {0, 1, 0},
                              {0, 0, 1},
                              {-1, 0, 0},
                              {0, -1, 0},
                              {0, 0, -1},
                              {2, 0, 0},
                              {0, 2, 0},
                              {0, 0, 2},
                              {1, 1, 0},
                              {1, 0, 1},
                              {0, 1, 1}}}
{
    Eigen::MatrixXd atPoints(13, 13), powers(7, 7);
    for (int p = 0; p < 13; ++p) atPoints.col(p) = psiAt(points_[p]);
    for (int i = 0; i < 7; ++i)
        for (int k = 0; k < 7; ++k) powers(i, k) = std::pow(i - 3, k);
    const Eigen::MatrixXd toLagrange = inverseOf(atPoints), toPowers = inverseOf(powers);

    // Four Gauss points for the weight exp(-y^2 / 2) along each tangent.
    const double inner = std::sqrt(3 - std::sqrt(6.0)), outer = std::sqrt(3 + std::sqrt(6.0));
    products_.fill(GradMatrix::Zero());
    for (int i = 0; i < 7; ++i)
        for (const double y : {-outer, -inner, inner, outer})
            for (const double z : {-outer, -inner, inner, outer})
            {
                const Eigen::VectorXd lagrange = toLagrange * psiAt(Vector(i - 3, y, z));
                for (int k = 0; k < 7; ++k)
                    for (int a = 0; a < 13; ++a)
                        for (int b = 0; b < 13; ++b)
                            products_[k](a, b) +=
                                toPowers(k, i) * lagrange[a] * lagrange[b] / (16 * y * y * z * z);
            }
}

GradMatrix GradFluxes::times(const GradMatrix& a, const GradMatrix& b)
{
    GradMatrix product;
    multiplyRows(a.data(), b.data(), product.data(), 13, 13, 13);
    return product;
}

GradMatrix GradFluxes::combine(const GasState& state, const Vector& normal, const Weights& powers,
                               bool reflected) const
{
    const Tensor axes = wallFrame(normal);
    const double width = std::sqrt(state.theta), unit = 1 / std::sqrt(theta_);
    GradMatrix tests, products, trials;
    multiplyRows(powers.data(), products_[0].data(), products.data(), 1, 7,
                 GradMatrix::SizeAtCompileTime);
    for (int p = 0; p < 13; ++p)
    {
        const Vector own = axes.transpose() * points_[p];
        Vector common = unit * (state.velocity + width * own);
        if (reflected) common -= 2 * common.dot(normal) * normal;
        gradPolynomials(own.x(), own.y(), own.z(), 1.0, 13,
                        [&](int b, double value) { trials(p, b) = value; });
        gradPolynomials(common.x(), common.y(), common.z(), 1.0, 13,
                        [&](int a, double value) { tests(a, p) = value; });
    }
    return times(tests, times(products, trials));
}

GradMatrix GradFluxes::content(const GasState& state) const
{
    return combine(state, Vector::UnitX(), {1, 0, 1, 0, 3, 0, 15}, false);
}

GradMatrix GradFluxes::whole(const GasState& state, const Vector& normal) const
{
    const double u = state.velocity.dot(normal), width = std::sqrt(state.theta);
    return combine(state, normal, {u, width, u, 3 * width, 3 * u, 15 * width, 15 * u}, false);
}

GradMatrix GradFluxes::halfFlux(const GasState& state, const Vector& normal, bool reflected) const
{
    // The integrals of x^k times the normal density, from the x at which molecules stand still.
    const double u = state.velocity.dot(normal), width = std::sqrt(state.theta), from = -u / width;
    double edge = std::exp(-from * from / 2) / std::sqrt(2 * M_PI);
    std::array<double, 8> tails{std::erfc(from * M_SQRT1_2) / 2, edge};
    for (int k = 2; k < 8; ++k) tails[k] = (edge *= from) + (k - 1) * tails[k - 2];

    Weights powers{};
    for (int k = 0; k < 7; ++k) powers[k] = u * tails[k] + width * tails[k + 1];
    return combine(state, normal, powers, reflected);
}

GradMatrix GradFluxes::turned(const GasState& state, int radial) const
{
    const double unit = 1 / std::sqrt(theta_);
    return meanWithPsi(
        [&](const Vector& x)
        {
            const Vector c = state.velocity + std::sqrt(state.theta) * x;
            return slopesAlong(unit * c,
                               unit * c.z()
                                   * (c.z() * Vector::Unit(radial) - c[radial] * Vector::UnitZ()));
        });
}

GradMatrix GradFluxes::rotation(const Tensor& turn)
{
    return meanWithPsi([&](const Vector& x) { return psiAt(turn * x); });
}

} // namespace dgfs
