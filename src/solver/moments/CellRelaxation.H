// Gauss and Seidel's relaxation of the moment equations, cell by cell. It removes the errors that
// are too fine for a CoarseSpace. The matrix is never formed: a cell keeps its own inverse, and
// what flows out of it.

#pragma once

#include "solver/moments/MomentModel.H"
#include "transport/FaceExchange.H"

namespace dgfs
{

class CellRelaxation
{
public:
    // The cells are taken in the order of the groups. The model must outlive it.
    CellRelaxation(const MomentModel& model, const std::vector<std::vector<int>>& groups);

    // Before any pass, for every cell. Several threads may call it.
    void setCell(int number, const MomentCell& part);

    // One pass for A x = b, where a null b is zero. Every rank must call these.
    void forwards(const double* b, double* x) { pass(b, x, 1); }

    void backwards(const double* b, double* x) { pass(b, x, -1); }

    // b - A x, straight after a pass forwards.
    void residual(double* result);

private:
    struct Side
    {
        int points;
        int own, other; // where the two outflows through it start
        int order;      // +1 or -1 if a pass forwards or backwards has just renewed the other; or 0
        std::vector<int> facetEnds;

        // By rows: the trace, the lift, and for each facet its outflow, transposed.
        std::vector<double> numbers;
    };

    struct Cell
    {
        std::vector<float> inverse;
        std::vector<Side> sides;
    };

    void pass(const double* b, double* x, int direction);
    void findOutflows(int cell, const double* x, std::vector<double>& work);
    void addInflow(const Side& side, int size, const double* inflow, double* sums,
                   std::vector<double>& work) const;
    void exchange();

    const ElementSpace& space_;
    int moments_, components_;
    FaceExchange exchange_;
    std::vector<int> order_, placeOf_;
    std::vector<Cell> cells_;
    std::vector<double> outflows_, before_; // at both sides of each point of each face
};

} // namespace dgfs
