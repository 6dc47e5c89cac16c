#include "gas/NamedGases.H"

#include "collision/kernels/SoftSphereKernel.H"

namespace dgfs
{

namespace
{

constexpr double roomTemperature = 300;

// Fills in the diameter and the Prandtl number, from the viscosity, its power of T and the
// conductivity at room temperature.
NamedGas measured(NamedGas gas, double viscosity, double omega, double conductivity)
{
    const SoftSphere unit{1, omega, 1, roomTemperature};
    const double found =
        gas.mass * unit.kernel(gas.mass)->viscosity(boltzmannConstant * roomTemperature / gas.mass);
    gas.sphere = SoftSphere{std::sqrt(found / viscosity), omega, 1, roomTemperature}.at(273);
    gas.prandtlNumber = (5 + gas.internalDegreesOfFreedom) / 2 * boltzmannConstant / gas.mass
                        * viscosity / conductivity;
    return gas;
}

} // namespace

SoftSphere SoftSphere::at(double reference) const
{
    return {diameter * std::pow(temperature / reference, (omega - 0.5) / 2), omega, alpha,
            reference};
}

SoftSphere SoftSphere::meanOf(const SoftSphere& first, const SoftSphere& second)
{
    // A hard sphere has no temperature of its own.
    const double reference = first.omega == 0.5    ? second.temperature
                             : second.omega == 0.5 ? first.temperature
                                                   : (first.temperature + second.temperature) / 2;
    return {(first.at(reference).diameter + second.at(reference).diameter) / 2,
            (first.omega + second.omega) / 2, (first.alpha + second.alpha) / 2, reference};
}

std::shared_ptr<const CollisionKernel> SoftSphere::kernel(double mass) const
{
    return std::make_shared<SoftSphereKernel>(diameter, omega, alpha,
                                              boltzmannConstant * temperature / mass);
}

const std::vector<NamedGas>& namedGases()
{
    static const std::vector<NamedGas> gases{
        {"helium", "He", 6.65e-27, {2.33e-10, 0.66, 1, 273}, 2.67, 0, 0, 0, 35, 1050},
        {"neon", "Ne", 33.5e-27, {2.77e-10, 0.66, 1, 273}, 5.98, 0, 0, 0, 90, 3200},
        {"argon", "Ar", 66.3e-27, {4.17e-10, 0.81, 1, 273}, 16.2, 0, 0, 0, 170, 750},
        {"krypton", "Kr", 139.1e-27, {4.76e-10, 0.80, 1, 273}, 24.5, 0, 0, 0, 200, 1650},
        {"xenon", "Xe", 218e-27, {5.74e-10, 0.85, 1, 273}, 32.7, 0, 0, 0, 180, 1700},
        {"atomicOxygen", "O", 26.568e-27, {3.74e-10, 0.803, 1, 273}, 6.11, 0, 0, 0, 0, 1e5},
        measured({"air", "Air", 48.098e-27, {}, 19.7, 2, 5, 0, 140, 520}, 18.523e-6, 0.781,
                 26.35e-3),
        measured({"nitrogen", "N2", 46.517e-27, {}, 18.5, 2, 5, 0, 160, 570}, 17.877e-6, 0.774,
                 25.94e-3),
        measured({"oxygen", "O2", 53.135e-27, {}, 16.3, 2, 4.75, 0, 150, 380}, 20.631e-6, 0.803,
                 26.44e-3),
        measured({"hydrogen", "H2", 3.3474e-27, {}, 6.12, 2, 350, 0, 250, 920}, 8.938e-6, 0.692,
                 186.56e-3),
        measured({"methane", "CH4", 26.640e-27, {}, 25.14, 3.61, 16, 0, 270, 320}, 11.123e-6, 0.873,
                 34.32e-3),
        measured({"carbonDioxide", "CO2", 73.080e-27, {}, 26.9, 3.95, 2.6, 0, 280, 320}, 14.994e-6,
                 0.955, 16.72e-3)};
    return gases;
}

SoftSphere pairOf(const NamedGas& first, const NamedGas& second)
{
    SoftSphere pair = SoftSphere::meanOf(first.sphere, second.sphere);
    if (&first == &second) return pair;

    // Both are the coefficient of diffusion times the pressure, in Pa m^2/s.
    constexpr double atomicUnit = 1.66053907e-27;
    const double mass = 2 / (1 / first.mass + 1 / second.mass),
                 energy = boltzmannConstant * roomTemperature;
    const double wanted =
        0.0143 * std::pow(roomTemperature, 1.75)
        / (std::sqrt(mass / atomicUnit)
           * std::pow(std::cbrt(first.diffusionVolume) + std::cbrt(second.diffusionVolume), 2));
    const double found =
        2 * energy * energy / (mass * pair.kernel(mass)->meanRate(energy / mass, 1));

    // t_1 / t_2 is (alpha + 2) / (3 alpha), and t_2 has the factor 6 alpha / ((alpha + 1) (alpha +
    // 2)).
    pair.alpha = 2 / (3 * std::clamp(found / wanted, 0.6, 1.0) - 1);
    pair.diameter *= std::sqrt((pair.alpha + 1) * (pair.alpha + 2) / (6 * pair.alpha));
    return pair;
}

} // namespace dgfs
