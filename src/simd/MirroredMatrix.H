// A matrix of even sizes that stays the same when its rows and its columns are both reversed, as
// one between two symmetric grids does. It acts on the even and the odd part of a vector apart,
// which takes half the work.
#pragma once

#include <vector>

namespace dgfs
{

class MirroredMatrix
{
public:
    // From all its entries, row-major.
    MirroredMatrix(const std::vector<double>& entries, int rows, int inner);

    // c = this matrix times b, for each of `count` row-major b that lie one after another.
    void multiply(const double* b, double* c, int columns, int count) const;

private:
    int rows_, inner_;
    std::vector<double> halves_; // [rows / 2][inner / 2][even, odd]
};

} // namespace dgfs
