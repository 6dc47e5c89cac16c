// The weights, as they are kept on the device. They grow only as N^2 with the grid.
//
// A Platform supplies Buffer, PinnedBuffer, Stream, Fft, launch and OutOfMemory; see
// CudaPlatform.H.
#pragma once

#include "collision/CollisionWeights.H"
#include "collision/cuda/device/DeviceKernels.H"

namespace dgfs::device
{

template <class Platform, class T>
struct DeviceTables
{
    template <class Value>
    using Buffer = typename Platform::template Buffer<Value>;

    explicit DeviceTables(const CollisionWeights& given)
        : n(given.modes()), radii(Index(given.radii().size())),
          waves(Index(given.lossFilter().size())), angularDegree(given.angularDegree())
    {
        const std::vector<WeightedDirection> rule = given.sphere().directions();
        directions = Index(rule.size());
        while (directions % group != 0) --group;

        std::vector<T> hostWeights, hostUnits, hostStencils, hostGain, hostLoss;
        std::vector<Complex<T>> hostPhases;
        for (const WeightedDirection& s : rule)
        {
            hostWeights.push_back(T(s.weight));
            for (const double component : s.direction) hostUnits.push_back(T(component));
        }

        // The transforms are not normalised.
        const double scale = 1 / double(given.size());
        for (const double value : given.lossFilter()) hostLoss.push_back(T(scale * value));
        for (Index radius = 0; radius < radii; ++radius)
        {
            for (int l = 0; l <= angularDegree; l += 2)
                for (const double value : given.gainFilter(int(radius), l))
                    hostGain.push_back(T(scale * value));
            for (const WeightedDirection& s : rule)
                for (const double component : s.direction)
                    addShift(given.radii()[radius] * component / 2, hostPhases, hostStencils);
        }

        weights = Platform::upload(hostWeights);
        units = Platform::upload(hostUnits);
        stencils = Platform::upload(hostStencils);
        gainFilters = Platform::upload(hostGain);
        lossFilter = Platform::upload(hostLoss);
        phases = Platform::upload(hostPhases);
    }

    Index realSize() const { return n * n * n; }

    Index spectrumSize() const { return n * n * (n / 2 + 1); }

    Index n, radii, waves;
    int angularDegree;
    Index directions = 0;
    Index group = 8; // the directions that are transformed together
    Buffer<T> weights, units, stencils, gainFilters, lossFilter;
    Buffer<Complex<T>> phases;

private:
    // A real Nyquist phase keeps the spectrum Hermitian, as cuFFT's inverse real transform
    // requires.
    void addShift(double distance, std::vector<Complex<T>>& shiftPhases,
                  std::vector<T>& shiftStencils) const
    {
        for (Index j = 0; j < n; ++j)
        {
            const double angle = waveOf(j, n) * distance;
            shiftPhases.push_back(
                {T(std::cos(angle) / n), T(2 * j == n ? 0 : std::sin(angle) / n)});

            double sum = 0;
            for (Index k = 0; k < n; ++k)
                sum += std::cos(waveOf(k, n) * (distance + 2 * M_PI * j / n));
            shiftStencils.push_back(T(sum / n));
        }
    }
};

} // namespace dgfs::device
