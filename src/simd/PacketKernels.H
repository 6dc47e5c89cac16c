// Small maps of coefficients, for packetSize independent sets at once. Each array holds one packet
// after another, and is aligned as an AlignedVector is.

#pragma once

#include "simd/AlignedVector.H"

namespace dgfs
{

// Coefficients of a polynomial that differ only in the power of one variable, by rising power.
struct CoefficientLine
{
    std::vector<int> places, powers;
};

// Rewrites the coefficients along each line by the triangular matrix W, or by its transpose, where
// h_q(scale x - shift) is the sum over p of W(q, p) h_p(x) for the orthonormal Hermite polynomials
// h.
void shiftHermiteLines(const std::vector<CoefficientLine>& lines, int degree, const double* scale,
                       const double* shift, bool transposed, double* coefficients);

// result(i) = the sum over j and k of value(i, j, k) a(j) b(k), without the zeros.
struct QuadraticMap
{
    struct Run
    {
        int i, j, end; // its entries start where those of the run before it end
    };

    std::vector<Run> runs;
    std::vector<int> ks;
    std::vector<double> values;

    // result += factor times the map of a and b
    void add(const double* a, const double* b, const double* factor, double* result) const;
};

constexpr int largestHermiteDegree = 8;

} // namespace dgfs
