// Real Fourier transforms of one line of N SIMD vectors, whose lanes are independent.
//
// A spectrum has N slots: Re A_k in slot k for k = 0 .. N/2, and Im A_k in slot N/2 + k for
// k = 1 .. (N - 1)/2. `swapped` exchanges the two slots of each k that has both. With the right
// signs in the factors, that multiplies by i sign(k), which the odd part of a shift needs.
//
// The input is contiguous, and the output's vectors lie `stride` numbers apart.
#pragma once

#include <cstddef>
#include <vector>

namespace dgfs
{

template <class T>
class LineTransforms
{
public:
    using Synthesis = void (*)(const T* in, bool swapped, const T* factors, T* out,
                               std::size_t stride, const LineTransforms&);
    using Analysis = void (*)(const T* in, bool swapped, T* out, std::size_t stride,
                              const LineTransforms&);

    // For the instruction set in force. Common lengths get an unrolled FFT, and others a matrix.
    explicit LineTransforms(int n);

    // out_j = the sum over k of Re(A_k exp(2 pi i j k / N)), each slot of A times its factor.
    void synthesise(const T* in, bool swapped, const T* factors, T* out, std::size_t stride) const
    {
        synthesis_(in, swapped, factors, out, stride, *this);
    }

    // A_k = the sum over j of in_j exp(-2 pi i j k / N)
    void analyse(const T* in, bool swapped, T* out, std::size_t stride) const
    {
        analysis_(in, swapped, out, stride, *this);
    }

    int size() const { return n_; }

    int wave(int slot) const { return slot <= n_ / 2 ? slot : slot - n_ / 2; }

    bool paired(int slot) const { return slot > 0 && 2 * slot != n_; }

    int partner(int slot) const
    {
        return !paired(slot) ? slot : slot <= n_ / 2 ? slot + n_ / 2 : slot - n_ / 2;
    }

    // What i sign(k) does to a slot, once swapped: -1, 1 or 0.
    int hilbertSign(int slot) const { return !paired(slot) ? 0 : slot <= n_ / 2 ? -1 : 1; }

    // The function of a slot at point j.
    T basis(int slot, int j) const { return basis_[slot * n_ + j]; }

private:
    int n_;
    std::vector<T> basis_;
    Synthesis synthesis_ = nullptr;
    Analysis analysis_ = nullptr;
};

} // namespace dgfs
