#include "collision/cpu/ShiftTables.H"

#include <cmath>

namespace dgfs
{
namespace
{

// Scaled so that the sum over the orders of Y(a) Y(b) is P_l(a . b).
double realHarmonic(int degree, int order, const std::array<double, 3>& v)
{
    const double polar = std::atan2(std::hypot(v[0], v[1]), v[2]), azimuth = std::atan2(v[1], v[0]);
    const double around =
        order == 0 ? 1
                   : M_SQRT2 * (order > 0 ? std::cos(order * azimuth) : std::sin(-order * azimuth));
    return std::sqrt(4 * M_PI / (2 * degree + 1))
           * std::sph_legendre(degree, std::abs(order), polar) * around;
}

} // namespace

template <class T>
ShiftTables<T>::ShiftTables(const CollisionWeights& weights, int vectorLanes)
    : lanes(vectorLanes), line(weights.modes()), unshifted(shiftBy(0, 1)[0]),
      lossFilter(spread(weights.lossFilter()))
{
    for (const WeightedDirection& s : weights.sphere().orbits())
    {
        Orbit& orbit = orbits.emplace_back();
        orbit.laneAxis = s.direction[0] == 0 ? 0 : s.direction[1] == 0 ? 1 : 2;
        orbit.movesAlongLanes = s.direction[orbit.laneAxis] != 0;
        for (const double r : weights.radii())
        {
            std::array<Shift, 3>& shifts = orbit.shifts.emplace_back();
            for (int d = 0; d < 3; ++d)
                shifts[d] = shiftBy(r * s.direction[d] / 2,
                                    d == orbit.secondAxis() ? std::sqrt(s.weight) : 1);
        }
    }
    for (int degree = 0; degree <= weights.angularDegree(); degree += 2)
    {
        for (int order = -degree; order <= degree; ++order)
        {
            harmonics.push_back(harmonic(degree, order));
            for (std::size_t i = 0; i < orbits.size(); ++i)
            {
                const WeightedDirection& s = weights.sphere().orbits()[i];
                const double value = realHarmonic(degree, order, s.direction);
                orbits[i].weights.push_back(T(std::abs(value) < 1e-14 ? 0 : value));
            }
        }
    }
    for (int radius = 0; radius < int(weights.radii().size()); ++radius)
    {
        gainFilters.emplace_back();
        for (int degree = 0; degree <= weights.angularDegree(); degree += 2)
            gainFilters.back().push_back(spread(weights.gainFilter(radius, degree)));
    }
}

template <class T>
typename ShiftTables<T>::Shift ShiftTables<T>::shiftBy(double distance, double factor) const
{
    Shift shift;
    for (int slot = 0; slot < line.size(); ++slot)
    {
        const double scale = factor * (line.paired(slot) ? 2.0 : 1.0) / line.size(),
                     angle = line.wave(slot) * distance;
        shift[0].push_back(T(scale * std::cos(angle)));
        shift[1].push_back(T(scale * std::sin(angle) * line.hilbertSign(slot)));
    }
    return shift;
}

template <class T>
AlignedVector<T> ShiftTables<T>::spread(const std::vector<double>& bySquaredWave) const
{
    const int n = line.size();
    AlignedVector<T> filter(filterLine(roundUp(n, lanes) / lanes, 0));
    for (int y = 0; y < n; ++y)
        for (int kx = 0; kx <= n / 2; ++kx)
            for (int kz = 0; kz <= n / 2; ++kz)
                filter[filterLine(y / lanes, kx) + kz * lanes + y % lanes] =
                    T(bySquaredWave[kx * kx + line.wave(y) * line.wave(y) + kz * kz]);
    return filter;
}

template <class T>
typename ShiftTables<T>::Harmonic ShiftTables<T>::harmonic(int degree, int order) const
{
    const int oddY = order < 0 ? 1 : 0, oddZ = std::abs(order) % 2;
    Harmonic result{degree, (oddY ^ oddZ) | oddY << 1 | oddZ << 2, {}};
    if (degree == 0) return result;

    // The signs of two wave numbers multiply to minus the product of their i sign(k).
    const int n = line.size();
    result.angular.resize(std::size_t(roundUp(n, lanes)) * n * n);
    for (int y = 0; y < n; ++y)
        for (int x = 0; x < n; ++x)
            for (int z = 0; z < n; ++z)
            {
                const int slots[3] = {x, y, z};
                double value = realHarmonic(
                    degree, order, {1.0 * line.wave(x), 1.0 * line.wave(y), 1.0 * line.wave(z)});
                for (int d = 0; d < 3; ++d)
                    if ((result.oddAxes >> d & 1) != 0) value *= line.hilbertSign(slots[d]);
                result.angular[((y / lanes * n + x) * n + z) * lanes + y % lanes] =
                    T(result.oddAxes == 0 ? value : -value);
            }
    return result;
}

template struct ShiftTables<double>;
template struct ShiftTables<float>;

} // namespace dgfs
