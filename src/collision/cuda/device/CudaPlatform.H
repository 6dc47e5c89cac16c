// All that the back end uses of CUDA and cuFFT. Every status is checked; destructors, which cannot
// throw, report theirs on the standard error.
#pragma once

#include "collision/cuda/device/DeviceKernels.H"

#include <cuda_runtime.h>
#include <cufft.h>

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace dgfs::device
{

constexpr Index threadsPerBlock = 256;

template <class Kernel>
__global__ void __launch_bounds__(threadsPerBlock) forEachIndex(Index count, Kernel kernel)
{
    const Index i = blockIdx.x * threadsPerBlock + threadIdx.x;
    if (i < count) kernel(i);
}

struct CudaPlatform
{
    struct OutOfMemory : std::runtime_error
    {
        OutOfMemory() : std::runtime_error("the GPU's memory is full. Free it, or use backend cpu")
        {
        }
    };

    static void check(cudaError_t status, const char* call)
    {
        if (status == cudaSuccess) return;
        cudaGetLastError(); // or the next launch would report it again
        if (status == cudaErrorMemoryAllocation) throw OutOfMemory();
        throw std::runtime_error(std::string(call) + " failed: " + cudaGetErrorString(status)
                                 + ". Check the GPU with nvidia-smi, or use backend cpu");
    }

    static void check(cufftResult status, const char* call)
    {
        if (status == CUFFT_ALLOC_FAILED) check(cudaErrorMemoryAllocation, call);
        if (status != CUFFT_SUCCESS)
            throw std::runtime_error(std::string(call) + " failed with cuFFT status "
                                     + std::to_string(status) + ". Use backend cpu");
    }

    static void report(int status, const char* call)
    {
        if (status != 0)
            std::fprintf(stderr, "libdgfsCuda: %s failed with status %d\n", call, status);
    }

    static int deviceCount()
    {
        int count = 0;
        const cudaError_t status = cudaGetDeviceCount(&count);
        if (status == cudaErrorInsufficientDriver)
            throw std::runtime_error("the NVIDIA driver is older than CUDA "
                                     + std::to_string(CUDART_VERSION / 1000)
                                     + " needs. Update it, or build with an older CUDA Toolkit");
        if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0))
            throw std::runtime_error(
                "the driver finds no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES");
        check(status, "cudaGetDeviceCount");
        return count;
    }

    // Also finds out, before any work, whether the library has code for this device.
    static int use(int device)
    {
        check(cudaSetDevice(device), "cudaSetDevice");
        cudaFuncAttributes attributes{};
        check(cudaFuncGetAttributes(&attributes, forEachIndex<OuterProduct<double>>),
              "Loading the kernels for this GPU");
        return device;
    }

    static std::string describe(int device)
    {
        cudaDeviceProp properties{};
        check(cudaGetDeviceProperties(&properties, device), "cudaGetDeviceProperties");
        return "cuda (GPU " + std::to_string(device) + ", " + properties.name + ")";
    }

    static std::size_t freeBytes()
    {
        std::size_t free = 0, total = 0;
        check(cudaMemGetInfo(&free, &total), "cudaMemGetInfo");
        return free;
    }

    template <class Value, bool OnHost>
    class Memory
    {
    public:
        Memory() = default;

        // Cleared, since the transforms also run over the unused end of a batch.
        explicit Memory(std::size_t count)
        {
            void* memory = nullptr;
            check(OnHost ? cudaMallocHost(&memory, count * sizeof(Value))
                         : cudaMalloc(&memory, count * sizeof(Value)),
                  "Allocating memory");
            values_.reset(static_cast<Value*>(memory));
            if (OnHost) return;
            check(cudaMemset(memory, 0, count * sizeof(Value)), "cudaMemset");
            settle();
        }

        Value* data() const { return values_.get(); }

    private:
        struct Release
        {
            void operator()(Value* memory) const
            {
                report(OnHost ? cudaFreeHost(memory) : cudaFree(memory), "Freeing memory");
            }
        };

        std::unique_ptr<Value, Release> values_;
    };

    template <class Value>
    using Buffer = Memory<Value, false>;
    template <class Value>
    using PinnedBuffer = Memory<Value, true>;

    template <class Value>
    static Buffer<Value> upload(const std::vector<Value>& values)
    {
        Buffer<Value> buffer(values.size());
        check(cudaMemcpy(buffer.data(), values.data(), values.size() * sizeof(Value),
                         cudaMemcpyHostToDevice),
              "cudaMemcpy");
        settle();
        return buffer;
    }

    // cudaMemset and a copy from pageable memory may return early, and our streams do not wait for
    // theirs.
    static void settle() { check(cudaStreamSynchronize(nullptr), "cudaStreamSynchronize"); }

    class Stream
    {
    public:
        Stream()
        {
            check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "cudaStreamCreate");
        }

        Stream(const Stream&) = delete;
        Stream& operator=(const Stream&) = delete;

        ~Stream() { report(cudaStreamDestroy(stream_), "cudaStreamDestroy"); }

        cudaStream_t raw() const { return stream_; }

        void toDevice(void* to, const void* from, std::size_t bytes)
        {
            check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_),
                  "cudaMemcpyAsync");
        }

        void toHost(void* to, const void* from, std::size_t bytes)
        {
            check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_),
                  "cudaMemcpyAsync");
        }

        void wait() { check(cudaStreamSynchronize(stream_), "The work on the GPU"); }

        // Before its buffers go.
        void abandon() { report(cudaStreamSynchronize(stream_), "cudaStreamSynchronize"); }

    private:
        cudaStream_t stream_ = nullptr;
    };

    template <class Kernel>
    static void launch(Stream& stream, Index count, const Kernel& kernel)
    {
        forEachIndex<<<(count + threadsPerBlock - 1) / threadsPerBlock, threadsPerBlock, 0,
                       stream.raw()>>>(count, kernel);
        check(cudaGetLastError(), "Launching a kernel");
    }

    // A batch of real transforms of N^3 values, forward or inverse, without normalisation.
    template <class T>
    class Fft
    {
    public:
        Fft(Index n, std::size_t batch, bool forward, Stream& stream)
        {
            long long shape[] = {n, n, n};
            const cufftType type =
                forward ? (isDouble ? CUFFT_D2Z : CUFFT_R2C) : (isDouble ? CUFFT_Z2D : CUFFT_C2R);
            check(cufftSetAutoAllocation(plan_.handle, 0), "cufftSetAutoAllocation");

            // Null embeddings select the basic layout, and the strides and distances are then
            // ignored.
            check(cufftMakePlanMany64(plan_.handle, 3, shape, nullptr, 1, 0, nullptr, 1, 0, type,
                                      static_cast<long long>(batch), &workBytes_),
                  "cufftMakePlanMany64");
            check(cufftSetStream(plan_.handle, stream.raw()), "cufftSetStream");
        }

        std::size_t workBytes() const { return workBytes_; }

        void setWorkArea(void* area)
        {
            check(cufftSetWorkArea(plan_.handle, area), "cufftSetWorkArea");
        }

        void operator()(T* in, Complex<T>* out) const
        {
            if constexpr (isDouble)
                check(cufftExecD2Z(plan_.handle, in, reinterpret_cast<cufftDoubleComplex*>(out)),
                      "cufftExecD2Z");
            else
                check(cufftExecR2C(plan_.handle, in, reinterpret_cast<cufftComplex*>(out)),
                      "cufftExecR2C");
        }

        void operator()(Complex<T>* in, T* out) const
        {
            if constexpr (isDouble)
                check(cufftExecZ2D(plan_.handle, reinterpret_cast<cufftDoubleComplex*>(in), out),
                      "cufftExecZ2D");
            else
                check(cufftExecC2R(plan_.handle, reinterpret_cast<cufftComplex*>(in), out),
                      "cufftExecC2R");
        }

    private:
        static constexpr bool isDouble = std::is_same_v<T, double>;
        static_assert(sizeof(Complex<double>) == sizeof(cufftDoubleComplex)
                      && alignof(Complex<double>) == alignof(cufftDoubleComplex));
        static_assert(sizeof(Complex<float>) == sizeof(cufftComplex)
                      && alignof(Complex<float>) == alignof(cufftComplex));

        struct Plan
        {
            Plan() { check(cufftCreate(&handle), "cufftCreate"); }

            Plan(const Plan&) = delete;
            Plan& operator=(const Plan&) = delete;

            ~Plan() { report(cufftDestroy(handle), "cufftDestroy"); }

            cufftHandle handle = 0;
        };

        Plan plan_;
        std::size_t workBytes_ = 0;
    };
};

} // namespace dgfs::device
