#include "transport/rays/RayTurning.H"

#include "simd/Decompositions.H"

#include <algorithm>

namespace dgfs
{

RayTurning::RayTurning(const VelocityGrid& grid, const Wedge& wedge) : wedge_(wedge)
{
    struct Ray
    {
        double psi, weight;
        int azimuth;
    };

    const SphericalSettings& settings = grid.settings().spherical;
    std::vector<Ray> rays;
    double total = 0;
    for (int azimuth = 0; azimuth < settings.azimuths; ++azimuth)
    {
        const std::size_t v = std::size_t(azimuth) * settings.speeds;
        const double psi = std::atan2(grid.velocity(v).z(), grid.velocity(v)[wedge.radial]);
        rays.insert(rays.end(),
                    {{psi, grid.weights()[v], azimuth}, {M_PI - psi, grid.weights()[v], azimuth}});
        total += 2 * grid.weights()[v];
    }
    std::sort(rays.begin(), rays.end(), [](const Ray& a, const Ray& b) { return a.psi < b.psi; });

    // With two rays, only one of the sine and the cosine can be exact. Without swirl there is no
    // sine.
    const auto functions = [&](double cosine, double sine, double constant)
    { return grid.evenInZ() ? Vector(constant, cosine, sine) : Vector(constant, sine, cosine); };
    Vector flux = Vector::Zero(), before = Vector::Zero();
    for (int m = 0; m < int(rays.size()); ++m)
    {
        const double psi = rays[m].psi, weight = rays[m].weight * M_PI / total;
        flux += weight * functions(std::cos(2 * psi), std::sin(2 * psi), std::cos(psi));

        const int count = std::min(m + 1, reach);
        Eigen::MatrixXd values(count, count);
        for (int j = 0; j < count; ++j)
            values.col(j) =
                functions(std::cos(rays[m - j].psi), std::sin(rays[m - j].psi), 1).head(count);
        Vector shares = Vector::Zero();
        if (m + 1 < int(rays.size()))
        {
            const Eigen::VectorXd wanted = flux.head(count), found = inverseOf(values) * wanted;
            shares.head(count) = found;
        }
        chain_.push_back({rays[m].azimuth,
                          {shares[0] / weight, (shares[1] - before[0]) / weight,
                           (shares[2] - before[1]) / weight, -before[2] / weight}});
        before = shares;
    }
}

} // namespace dgfs
