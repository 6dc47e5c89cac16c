// The CUDA back end on the host, for tests only. FFTW stands where cuFFT does, and the platform is
// as unforgiving as a device: nothing queued runs until its stream is waited for, an inverse
// transform destroys its input, a plan needs its work area, and memory runs out.
//
// DGFS_TEST_DEVICE_BYTES is the memory that there really is; the device always claims 8 GB.
// DGFS_TEST_DEVICE_FAULT is a factor by which every inverse transform is wrong.
#include "collision/cuda/DeviceLibrary.H"
#include "collision/cuda/device/DeviceBackend.H"

#include <fftw3.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <limits>
#include <mutex>

namespace dgfs::device
{
namespace
{

std::atomic<std::size_t> bytesInUse{0};
std::mutex plannerLock;

struct HostPlatform
{
    struct OutOfMemory : std::runtime_error
    {
        OutOfMemory() : std::runtime_error("the test device's memory is full") {}
    };

    static int deviceCount() { return 2; }

    static int use(int device) { return device; }

    static std::string describe(int device)
    {
        return "hostTest (the CUDA source on the host, as device " + std::to_string(device) + ")";
    }

    static std::size_t freeBytes() { return 8000000000; }

    template <class Value>
    class Buffer
    {
    public:
        Buffer() = default;

        explicit Buffer(std::size_t count)
        {
            const char* const given = std::getenv("DGFS_TEST_DEVICE_BYTES");
            const std::size_t bytes = count * sizeof(Value);
            if (bytesInUse + bytes > (given ? std::stoull(given) : freeBytes()))
                throw OutOfMemory();
            bytesInUse += bytes;
            values_.reset(new Value[count](),
                          [bytes](Value* values)
                          {
                              bytesInUse -= bytes;
                              delete[] values;
                          });
        }

        Value* data() const { return values_.get(); }

    private:
        std::shared_ptr<Value> values_;
    };

    template <class Value>
    using PinnedBuffer = std::vector<Value>;

    template <class Value>
    static Buffer<Value> upload(const std::vector<Value>& values)
    {
        Buffer<Value> buffer(values.size());
        std::copy(values.begin(), values.end(), buffer.data());
        return buffer;
    }

    struct Stream
    {
        void toDevice(void* to, const void* from, std::size_t bytes)
        {
            queue.emplace_back([=] { std::memcpy(to, from, bytes); });
        }

        void toHost(void* to, const void* from, std::size_t bytes) { toDevice(to, from, bytes); }

        void abandon() { queue.clear(); }

        void wait()
        {
            for (const auto& work : queue) work();
            queue.clear();
        }

        std::vector<std::function<void()>> queue;
    };

    // Backwards, since a device promises no order.
    template <class Kernel>
    static void launch(Stream& stream, Index count, const Kernel& kernel)
    {
        stream.queue.emplace_back(
            [=]
            {
                for (Index i = count; i-- > 0;) kernel(i);
            });
    }

    template <class T>
    class Fft
    {
    public:
        Fft(Index n, std::size_t batch, bool forward, Stream& stream)
            : n_(int(n)), batch_(int(batch)), forward_(forward), stream_(stream)
        {
        }

        std::size_t workBytes() const { return spectra() * sizeof(Complex<T>); }

        void setWorkArea(void* area) { area_ = area; }

        void operator()(T* in, Complex<T>* out) { queue(true, in, out); }

        void operator()(Complex<T>* in, T* out) { queue(false, out, in); }

    private:
        std::size_t spectra() const { return std::size_t(batch_) * n_ * n_ * (n_ / 2 + 1); }

        void queue(bool forward, T* reals, Complex<T>* modes)
        {
            if (forward != forward_ || !area_)
                throw std::logic_error(
                    "A plan was used in the wrong direction, or without a work area");
            stream_.queue.emplace_back(
                [=]
                {
                    std::memset(area_, 0xFF, workBytes());
                    if constexpr (std::is_same_v<T, double>)
                        run(reals, reinterpret_cast<fftw_complex*>(modes), fftw_plan_many_dft_r2c,
                            fftw_plan_many_dft_c2r, fftw_execute, fftw_destroy_plan);
                    else
                        run(reals, reinterpret_cast<fftwf_complex*>(modes), fftwf_plan_many_dft_r2c,
                            fftwf_plan_many_dft_c2r, fftwf_execute, fftwf_destroy_plan);
                    if (const char* const fault = std::getenv("DGFS_TEST_DEVICE_FAULT");
                        fault && !forward)
                        std::for_each_n(reals, std::size_t(batch_) * n_ * n_ * n_,
                                        [factor = T(std::stod(fault))](T& value)
                                        { value *= factor; });
                    if (!forward)
                        std::fill_n(modes, spectra(),
                                    Complex<T>{std::numeric_limits<T>::quiet_NaN(), 0});
                });
        }

        template <class Mode, class Forward, class Inverse, class Execute, class Destroy>
        void run(T* reals, Mode* modes, Forward planForward, Inverse planInverse, Execute execute,
                 Destroy destroy)
        {
            // FFTW is not instrumented, so touch both ends for the sanitizer.
            const int shape[] = {n_, n_, n_}, real = n_ * n_ * n_,
                      spectrum = n_ * n_ * (n_ / 2 + 1);
            [[maybe_unused]] const volatile T ends =
                reals[std::size_t(batch_) * real - 1] + modes[spectra() - 1][1];

            std::unique_lock lock(plannerLock);
            const auto plan = forward_ ? planForward(3, shape, batch_, reals, nullptr, 1, real,
                                                     modes, nullptr, 1, spectrum, FFTW_ESTIMATE)
                                       : planInverse(3, shape, batch_, modes, nullptr, 1, spectrum,
                                                     reals, nullptr, 1, real, FFTW_ESTIMATE);
            lock.unlock();
            execute(plan);
            lock.lock();
            destroy(plan);
        }

        int n_, batch_;
        bool forward_;
        Stream& stream_;
        void* area_ = nullptr;
    };
};

} // namespace
} // namespace dgfs::device

int dgfsDeviceLibraryVersion()
{
    return dgfs::deviceLibraryVersion;
}

dgfs::CollisionBackend* dgfsNewDeviceBackend(const dgfs::CollisionWeights& weights,
                                             const dgfs::BackendHints& hints)
{
    return dgfs::device::newDeviceBackend<dgfs::device::HostPlatform>(weights, hints);
}
