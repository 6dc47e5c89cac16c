// The term -g . df/dc of a uniform acceleration g. By parts, each moment grows as g times the
// moment of its polynomial's slope.

#pragma once

#include "gas/LocalTerm.H"

namespace dgfs
{

class BodyForce : public LocalTerm
{
public:
    explicit BodyForce(Vector acceleration) : g_(std::move(acceleration)) {}

    void add(int /*component*/, const HermiteBasis& basis, const Frames& frames,
             const double* moments, double* rates) const override
    {
        std::array<double, packetSize> inverseWidths{};
        for (int lane = 0; lane < packetSize; ++lane)
            inverseWidths[lane] = 1 / std::sqrt(frames[lane].theta);
        for (int i = 0; i < basis.size(); ++i)
        {
            for (int d = 0; d < 3; ++d)
            {
                HermiteBasis::Powers lower = basis.powers(i);
                const double factor = g_[d] * std::sqrt(lower[d]--);
                if (const int j = basis.indexOf(lower); j >= 0)
                    for (int lane = 0; lane < packetSize; ++lane)
                        rates[i * packetSize + lane] +=
                            factor * inverseWidths[lane] * moments[j * packetSize + lane];
            }
        }
    }

    double rate(double theta) const override { return 3 * g_.norm() / std::sqrt(theta); }

private:
    Vector g_;
};

} // namespace dgfs
