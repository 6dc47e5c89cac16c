#include "velocity/SphericalRule.H"

#include "simd/Decompositions.H"

#include <algorithm>

namespace dgfs
{
namespace
{

// The weights are those of the integral of a function times the speed's square.
LineRule maxwellianSpeeds(int count, double theta)
{
    LineRule fine = gaussLegendre(120, 0, 16);
    for (int i = 0; i < fine.size(); ++i)
        fine.weights[i] *= std::pow(fine.nodes[i], 2) * std::exp(-std::pow(fine.nodes[i], 2) / 2);
    LineRule rule = gaussRuleOf(fine, count);
    for (int n = 0; n < count; ++n)
    {
        rule.weights[n] *= std::pow(theta, 1.5) * std::exp(std::pow(rule.nodes[n], 2) / 2);
        rule.nodes[n] *= std::sqrt(theta);
    }
    return rule;
}

// Changes the weights as little as it takes to give these integrals of 1, cos^2 and cos^4. A gas
// near equilibrium then has its exact density, stress and heat flux.
void makeExact(LineRule& rule, const Vector& integrals)
{
    Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(3, 3);
    Eigen::VectorXd missing = integrals;
    const auto powers = [&](int i) {
        return Vector(1, std::pow(std::cos(rule.nodes[i]), 2),
                      std::pow(std::cos(rule.nodes[i]), 4));
    };
    for (int i = 0; i < rule.size(); ++i)
    {
        missing -= rule.weights[i] * powers(i);
        gram += rule.weights[i] * powers(i) * powers(i).transpose();
    }
    const Vector amounts = solveSymmetric(gram, missing);
    for (int i = 0; i < rule.size(); ++i) rule.weights[i] *= 1 + amounts.dot(powers(i));
}

// A line through the ratios that 5 and 7 angles were found to carry, by the eigenvalues of those
// products.
constexpr double ratioPerAngle = 0.67, anglesAtRest = 2.8;

// In 2-D a stream lies where the polar angles crowd, and in 1-D the even azimuths go further.
double speedRatioOf(const SphericalSettings& settings, int dimension)
{
    const double angles = settings.wedgeAxis >= 0
                              ? std::min<double>(settings.polarAngles, 1.5 * settings.azimuths)
                              : std::min((dimension == 2 ? 1.6 : 1) * settings.polarAngles,
                                         (dimension == 1 ? 2.0 : 1) * settings.azimuths);
    return ratioPerAngle * std::max(angles - anglesAtRest, 0.5);
}

std::vector<std::pair<int, double>> cubicStencil(const std::vector<double>& nodes, double x)
{
    const int n = int(nodes.size()),
              above =
                  int(std::lower_bound(nodes.begin(), nodes.end(), x * (1 - 1e-8)) - nodes.begin());
    if (above < n && nodes[above] < x * (1 + 1e-8)) return {{above, 1}};

    const int width = std::min(n, 4), first = std::clamp(above - 2, 0, n - width);
    const std::vector<double> values =
        lagrangeValues({nodes.begin() + first, nodes.begin() + first + width}, x);
    std::vector<std::pair<int, double>> stencil(width);
    for (int i = 0; i < width; ++i) stencil[i] = {first + i, values[i]};
    return stencil;
}

} // namespace

SphericalRule::SphericalRule(const SphericalSettings& settings, int dimension)
    : theta_(settings.theta), speedRatio_(speedRatioOf(settings, dimension)),
      polarAxis_(settings.wedgeAxis >= 0 ? settings.wedgeAxis
                 : dimension == 1        ? 0
                                         : 2),
      speeds_(maxwellianSpeeds(settings.speeds, settings.theta))
{
    if (dimension == 1 && settings.wedgeAxis < 0)
    {
        // Only the cosine matters for the transport, and the rest is a polynomial.
        polar_ = gaussLegendre(settings.polarAngles, -1, 0);
        for (double& node : polar_.nodes) node = std::acos(-node);
        azimuths_ = midpoints(settings.azimuths, 0, M_PI / 2);
        return;
    }

    polar_ = gaussLegendre(settings.polarAngles, 0, M_PI / 2);
    for (int i = 0; i < polar_.size(); ++i) polar_.weights[i] *= std::sin(polar_.nodes[i]);
    azimuths_ = gaussLegendre(settings.azimuths, 0, M_PI / 2);
    makeExact(polar_, {1, 1.0 / 3, 1.0 / 5});
    makeExact(azimuths_, {M_PI / 2, M_PI / 4, 3 * M_PI / 16});
}

int SphericalRule::anglesFor(double speedRatio)
{
    return int(std::ceil(anglesAtRest + speedRatio / ratioPerAngle));
}

GasState SphericalRule::representable(GasState state) const
{
    // A stream that is too narrow for the angles is first warmed, and then slowed.
    const double speed = state.velocity.norm(), coldest = 3.2 / speeds_.size() * theta_,
                 hottest = 0.18 * speeds_.size() * theta_;
    state.theta =
        std::clamp(std::max(state.theta, std::min(std::pow(speed / speedRatio_, 2), 0.65 * theta_)),
                   coldest, hottest);
    const double fastest =
        std::min(speedRatio_ * std::sqrt(state.theta), 0.45 * speeds_.nodes.back());
    if (speed > fastest) state.velocity *= fastest / speed;
    return state;
}

Vector SphericalRule::velocity(int octant, int number) const
{
    const int direction = number / speeds_.size();
    const double polar = polar_.nodes[direction / azimuths_.size()],
                 azimuth = azimuths_.nodes[direction % azimuths_.size()];
    Vector c;
    c[polarAxis_] = std::cos(polar);
    c[(polarAxis_ + 1) % 3] = std::sin(polar) * std::cos(azimuth);
    c[(polarAxis_ + 2) % 3] = std::sin(polar) * std::sin(azimuth);
    for (int d = 0; d < 3; ++d) c[d] *= (octant >> d & 1) != 0 ? -1 : 1;
    return speeds_.nodes[number % speeds_.size()] * c;
}

double SphericalRule::weight(int number) const
{
    const int direction = number / speeds_.size();
    return polar_.weights[direction / azimuths_.size()]
           * azimuths_.weights[direction % azimuths_.size()]
           * speeds_.weights[number % speeds_.size()];
}

std::vector<std::pair<int, double>> SphericalRule::stencil(const Vector& c) const
{
    const double speed = c.norm(), x = std::abs(c[(polarAxis_ + 1) % 3]),
                 y = std::abs(c[(polarAxis_ + 2) % 3]);
    std::vector<std::pair<int, double>> result;
    if (speed > (1 + 1e-8) * speeds_.nodes.back()) return result;

    // Along the speed it is f over the square root of the Maxwellian that is smooth.
    auto radial = cubicStencil(speeds_.nodes, speed);
    for (auto& [s, share] : radial)
        share *= std::exp((speeds_.nodes[s] * speeds_.nodes[s] - speed * speed) / (4 * theta_));

    const auto around = cubicStencil(azimuths_.nodes, std::atan2(y, x));
    for (const auto& [p, first] :
         cubicStencil(polar_.nodes, std::atan2(std::hypot(x, y), std::abs(c[polarAxis_]))))
        for (const auto& [a, second] : around)
            for (const auto& [s, third] : radial)
                result.emplace_back((p * azimuths_.size() + a) * speeds_.size() + s,
                                    first * second * third);
    return result;
}

} // namespace dgfs
