// Real Fourier transforms of lines of N SIMD vectors, whose lanes are independent.
//
// A spectrum has N slots: Re A_k in slot k for k = 0 .. N/2, and Im A_k in slot N/2 + k for
// k = 1 .. (N - 1)/2. `swapped` exchanges the two slots of each k that has both. With the right
// signs in the factors, that multiplies by i sign(k), which the odd part of a shift needs.
//
// A line of input is contiguous, and the vectors of its output lie `stride` numbers apart.
//
// Each call goes through a pointer. That costs a quarter of a transform where a virtual machine
// does not predict such calls, so one call takes many lines.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace dgfs
{

// How many lines to transform, and how far apart their inputs and their outputs start.
struct LineSeries
{
    int count = 1;
    std::size_t inStep = 0, outStep = 0;
};

// Two spectra u and v, and the factors of the even part E and the odd part O of a shift.
template <class T>
struct ShiftedPair
{
    std::array<const T*, 2> spectra, factors;

    // Optional: the background of u and of v is a vector `across` times a line, which is given as
    // its even and its odd part `along`.
    std::array<const T*, 2> across{}, along{};
};

template <class T>
class LineTransforms
{
public:
    using Synthesis = void (*)(const T* in, bool swapped, const T* factors, T* out,
                               std::size_t stride, const LineTransforms&);
    using Analysis = void (*)(const T* in, bool swapped, T* out, std::size_t stride,
                              const LineTransforms&);

    struct Routines
    {
        void (*synthesise)(const T* in, bool swapped, const T* factors, T* out, std::size_t stride,
                           const LineSeries&, const LineTransforms&);
        void (*shift)(const T* in, std::array<const T*, 2> factors, std::array<T*, 2> out,
                      std::size_t stride, const LineSeries&, const LineTransforms&);
        void (*analyse)(const T* in, bool swapped, T* out, std::size_t stride, const LineSeries&,
                        const LineTransforms&);
        void (*addFiltered)(const T* in, const T* filters, T* sum, const LineSeries&,
                            const LineTransforms&);
        void (*addSquares)(const ShiftedPair<T>&, const T* to, T* out, const LineTransforms&);
    };

    // For the instruction set in force. Common lengths get an unrolled FFT, and others a matrix.
    explicit LineTransforms(int n);

    // out_j = the sum over k of Re(A_k exp(2 pi i j k / N)), each slot of A times its factor.
    void synthesise(const T* in, bool swapped, const T* factors, T* out, std::size_t stride,
                    const LineSeries& series = {}) const
    {
        routines_.synthesise(in, swapped, factors, out, stride, series, *this);
    }

    // The syntheses of both the even and the odd part of a shift.
    void shift(const T* in, std::array<const T*, 2> factors, std::array<T*, 2> out,
               std::size_t stride, const LineSeries& series = {}) const
    {
        routines_.shift(in, factors, out, stride, series, *this);
    }

    // A_k = the sum over j of in_j exp(-2 pi i j k / N)
    void analyse(const T* in, bool swapped, T* out, std::size_t stride,
                 const LineSeries& series = {}) const
    {
        routines_.analyse(in, swapped, out, stride, series, *this);
    }

    // Adds the analysis of each line to its sum, each slot times the vector filters[k] of its wave.
    // The lines are the slots of another axis, and each wave of that has N/2 + 1 filters.
    void addFiltered(const T* in, const T* filters, T* sum, const LineSeries& series) const
    {
        routines_.addFiltered(in, filters, sum, series, *this);
    }

    // out = to + (E u)^2 - (O u)^2 - (E v)^2 + (O v)^2, where `to` may be `out`. With a background
    // b, each x^2 becomes x (x + b).
    void addSquares(const ShiftedPair<T>& pair, const T* to, T* out) const
    {
        routines_.addSquares(pair, to, out, *this);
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
    Routines routines_{};
};

} // namespace dgfs
