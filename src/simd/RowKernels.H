// Small matrices applied to long rows, on the best instruction set. All arrays are row-major.
#pragma once

#include <cstddef>

namespace dgfs
{

// c = a b, with a of rows x inner and b of inner x columns.
void multiplyRows(const double* a, const double* b, double* c, int rows, int inner, int columns);

// sums[i] = the dot product of x with row i of the weights. The length is a whole number of
// packets.
void dotRows(const double* weights, int rows, const double* x, std::size_t length, double* sums);

// sums[j rowsOfA + i] = the sum over v of a_i factor b_j, for all rows of a and of b. The length is
// a whole number of packets.
void crossRows(const double* a, int rowsOfA, const double* factor, const double* b, int rowsOfB,
               std::size_t length, double* sums);

// sum = the combination of the vectors with these factors.
void combineVectors(const float* const* vectors, const float* factors, int count,
                    std::size_t length, float* sum);

} // namespace dgfs
