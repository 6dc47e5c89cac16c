// One stream, with the buffers and plans for a fixed number of spatial points.
//
// All transforms are real, batched and out of place, in cuFFT's basic layout. An inverse transform
// may overwrite its input, so it is only ever given a spectrum that is not needed again.
#pragma once

#include "collision/CollisionBackend.H"
#include "collision/cuda/device/DeviceTables.H"

#include <algorithm>

namespace dgfs::device
{

template <class Platform, class T>
class DeviceQueue
{
public:
    using Tables = DeviceTables<Platform, T>;

    // With a work area for cuFFT as large as the largest batch of spectra.
    static std::size_t bytesPerPoint(const Tables& tables)
    {
        const std::size_t products = tables.angularDegree > 0 ? tables.group : 1;
        return sizeof(T)
               * ((3 + 4 * tables.group + products) * tables.realSize()
                  + 2 * (3 + 4 * std::size_t(tables.group)) * tables.spectrumSize());
    }

    static std::size_t largestCapacity(const Tables& tables)
    {
        return (std::size_t(1) << 31) / (std::size_t(4) * tables.group * tables.spectrumSize() + 1);
    }

    // Throws Platform::OutOfMemory.
    DeviceQueue(const Tables& tables, std::size_t capacity)
        : tables_(tables), separate_(tables.angularDegree > 0),
          reals_(capacity * tables.realSize()), modes_(capacity * tables.spectrumSize()),
          terms_(2 * std::size_t(tables.group)), products_(separate_ ? tables.group : 1),
          factorCount_(capacity * 3 * tables.n), staged_{Pinned(reals_), Pinned(reals_),
                                                         Pinned(reals_)},
          values_{Reals(reals_), Reals(reals_), Reals(reals_)}, shifted_{Reals(terms_ * reals_),
                                                                         Reals(terms_ * reals_)},
          product_(products_ * reals_), factors_(factorCount_),
          shiftedFactors_(terms_ * factorCount_), f_(modes_), g_(modes_), sum_(modes_),
          scratch_(terms_ * modes_), analyse_(tables.n, capacity, true, stream_),
          analyseProducts_(tables.n, products_ * capacity, true, stream_),
          synthesise_(tables.n, capacity, false, stream_),
          synthesiseShifts_(tables.n, terms_ * capacity, false, stream_),
          work_(std::max({analyse_.workBytes(), analyseProducts_.workBytes(),
                          synthesise_.workBytes(), synthesiseShifts_.workBytes(), std::size_t(1)}))
    {
        // The plans run on one stream, and so can share.
        for (Fft* plan : {&analyse_, &analyseProducts_, &synthesise_, &synthesiseShifts_})
            plan->setWorkArea(work_.data());
    }

    DeviceQueue(const DeviceQueue&) = delete;
    DeviceQueue& operator=(const DeviceQueue&) = delete;

    ~DeviceQueue() { stream_.abandon(); }

    // Queues the points, and returns while the device works. Call finish() before the next.
    void start(const CollisionBatch& batch)
    {
        batch_ = batch;
        const Index reals = batch.count * tables_.realSize();
        send(batch.f, reals, staged_[0], values(0));
        if (batch.g) send(batch.g, reals, staged_[1], values(1));
        if (batch.background)
            send(batch.background, batch.count * 3 * tables_.n, staged_[1], factors());
        run({Index(batch.count), batch.g != nullptr, batch.background != nullptr});
        for (int result = 0; result < (batch.background ? 3 : 2); ++result)
            stream_.toHost(staged_[result].data(), values(result), reals * sizeof(T));
    }

    // For those who keep their data on the device. The values are f and g; and after a run the
    // gain, the frequency, and the frequency of the background.
    T* values(int number) const { return values_[number].data(); }

    T* factors() const { return factors_.data(); }

    typename Platform::Stream& stream() { return stream_; }

    struct Form
    {
        Index count;
        bool bilinear, background;
    };

    void run(const Form& form)
    {
        const Index n = tables_.n;
        analyse_(values(0), f_.data());
        if (form.background)
            Platform::launch(stream_, form.count * tables_.realSize(),
                             OuterProduct<T>{n, factors(), values(1)});
        if (form.bilinear || form.background) analyse_(values(1), g_.data());

        const auto frequency = [&](const Spectra& spectrum, int result)
        {
            Platform::launch(
                stream_, form.count * tables_.spectrumSize(),
                RadialFilter<T>{n, tables_.lossFilter.data(), spectrum.data(), scratch_.data()});
            synthesise_(scratch_.data(), values(result));
        };
        frequency(form.bilinear ? g_ : f_, 1);
        if (form.background) frequency(g_, 2);

        for (Index radius = 0; radius < tables_.radii; ++radius)
            for (Index first = 0; first < tables_.directions; first += tables_.group)
                addGroup(form, radius, first);
        synthesise_(sum_.data(), values(0));
    }

    // Waits, and hands over the results, if any are due.
    void finish()
    {
        if (!batch_.gain) return;
        stream_.wait();
        double* const results[] = {batch_.gain, batch_.frequency, batch_.backgroundFrequency};
        for (int i = 0; i < (batch_.background ? 3 : 2); ++i)
            std::copy_n(staged_[i].data(), std::size_t(batch_.count) * tables_.realSize(),
                        results[i]);
        batch_ = {};
    }

private:
    using Reals = typename Platform::template Buffer<T>;
    using Spectra = typename Platform::template Buffer<Complex<T>>;
    using Pinned = typename Platform::template PinnedBuffer<T>;
    using Fft = typename Platform::template Fft<T>;

    void send(const double* values, std::size_t count, Pinned& staged, T* target)
    {
        std::transform(values, values + count, staged.data(),
                       [](double value) { return T(value); });
        stream_.toDevice(target, staged.data(), count * sizeof(T));
    }

    void addGroup(const Form& form, Index radius, Index first)
    {
        const Index count = form.count, n = tables_.n, group = tables_.group,
                    modes = count * tables_.spectrumSize();
        const Index shift = (radius * tables_.directions + first) * 3 * n;
        for (int input = 0; input < (form.bilinear ? 2 : 1); ++input)
        {
            Platform::launch(stream_, modes,
                             ShiftSpectra<T>{n, group, tables_.phases.data() + shift,
                                             (input == 0 ? f_ : g_).data(), scratch_.data()});
            synthesiseShifts_(scratch_.data(), shifted_[input].data());
        }
        if (form.background)
            Platform::launch(stream_, count * group * 6 * n,
                             ShiftFactors<T>{n, group, tables_.stencils.data() + shift,
                                             factors_.data(), shiftedFactors_.data()});
        Platform::launch(
            stream_, count * tables_.realSize(),
            Products<T>{n, group, separate_, first == 0, tables_.weights.data() + first,
                        shifted_[0].data(), form.bilinear ? shifted_[1].data() : nullptr,
                        form.background ? shiftedFactors_.data() : nullptr, product_.data()});

        // Without a dependence on angle, all directions of a radius share one transform.
        if (!separate_ && first + group < tables_.directions) return;
        analyseProducts_(product_.data(), scratch_.data());
        const T* const filters =
            tables_.gainFilters.data() + radius * (tables_.angularDegree / 2 + 1) * tables_.waves;
        Platform::launch(stream_, modes,
                         FilterGain<T>{n, Index(products_), tables_.waves, tables_.angularDegree,
                                       radius == 0 && (first == 0 || !separate_), filters,
                                       tables_.units.data() + 3 * first, scratch_.data(),
                                       sum_.data()});
    }

    const Tables& tables_;
    bool separate_;
    std::size_t reals_, modes_, terms_, products_, factorCount_;
    CollisionBatch batch_;

    typename Platform::Stream stream_;
    std::array<Pinned, 3> staged_;
    std::array<Reals, 3> values_; // the inputs, and later the gain and the two frequencies
    std::array<Reals, 2> shifted_;
    Reals product_, factors_, shiftedFactors_;
    Spectra f_, g_, sum_, scratch_;
    Fft analyse_, analyseProducts_, synthesise_, synthesiseShifts_;
    typename Platform::template Buffer<char> work_;
};

} // namespace dgfs::device
