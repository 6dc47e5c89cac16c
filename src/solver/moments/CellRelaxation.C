#include "solver/moments/CellRelaxation.H"

#include "simd/Decompositions.H"
#include "simd/FlushDenormals.H"
#include "simd/RowKernels.H"

#include <cblas.h>

namespace dgfs
{
namespace
{

// A thread takes this many cells in turn. It is fixed, so that the number of threads changes
// nothing.
constexpr int cellsInShare = 512;

} // namespace

CellRelaxation::CellRelaxation(const MomentModel& model,
                               const std::vector<std::vector<int>>& groups)
    : space_(model.gas().space), moments_(model.moments()), components_(model.components()),
      exchange_(space_.mesh(), model.gas().problem.patches, model.gas().ranks),
      placeOf_(space_.cellCount()), cells_(placeOf_.size()),
      outflows_(std::size_t(2) * moments_ * space_.pointCount())
{
    for (const std::vector<int>& group : groups)
        order_.insert(order_.end(), group.begin(), group.end());
    for (int place = 0; place < space_.cellCount(); ++place) placeOf_[order_[place]] = place;
}

void CellRelaxation::setCell(int number, const MomentCell& part)
{
    const int each = moments_ / components_;
    const Eigen::MatrixXd inverse = inverseOf(MomentCell::sum(part.terms, each, components_));
    cells_[number].inverse.assign(inverse.data(), inverse.data() + inverse.size());

    for (std::size_t s = 0; s < part.outflows.size(); ++s)
    {
        if (part.outflows[s].empty()) continue;
        const CellIntegrals::Side& given = part.integrals.sides[s];
        const auto [otherFace, otherCell] = faceAndCellAcross(space_.mesh(), given.face, number);
        const int points = int(given.trace.rows());
        const auto slot = [&](int face, bool ofOwner)
        { return moments_ * (2 * space_.firstPoint(face) + (ofOwner ? 0 : points)); };
        const bool owner = space_.mesh().faces[given.face].owner == number,
                   cyclic = otherCell >= 0 && otherFace != given.face;
        const bool together =
            otherCell >= 0 && otherCell != number
            && placeOf_[otherCell] / cellsInShare == placeOf_[number] / cellsInShare;

        Side& side = cells_[number].sides.emplace_back();
        side = {points,
                slot(given.face, owner),
                cyclic ? slot(otherFace, true) : slot(given.face, !owner),
                !together                                ? 0
                : placeOf_[otherCell] < placeOf_[number] ? 1
                                                         : -1,
                {},
                {}};
        side.numbers.reserve(2 * given.trace.size() + given.facets.size() * moments_ * moments_);
        for (const Eigen::MatrixXd* matrix : {&given.trace, &given.lift})
            for (int i = 0; i < matrix->rows(); ++i)
                for (int j = 0; j < matrix->cols(); ++j) side.numbers.push_back((*matrix)(i, j));
        for (std::size_t f = 0; f < given.facets.size(); ++f)
        {
            side.facetEnds.push_back(given.facets[f].endPoint);
            for (int b = 0; b < moments_; ++b)
                for (int a = 0; a < moments_; ++a)
                    side.numbers.push_back(
                        a / each == b / each
                            ? part.outflows[s][f * components_ + a / each](a % each, b % each)
                            : 0);
        }
    }
}

void CellRelaxation::findOutflows(int cell, const double* x, std::vector<double>& work)
{
    const int size = space_.element(cell).size();
    for (const Side& side : cells_[cell].sides)
    {
        work.resize(std::max<std::size_t>(work.size(), std::size_t(side.points) * moments_));
        multiplyRows(side.numbers.data(), x + space_.firstNode(cell) * moments_, work.data(),
                     side.points, size, moments_);
        const double* flux = &side.numbers[std::size_t(2) * size * side.points];
        int first = 0;
        for (const int end : side.facetEnds)
        {
            multiplyRows(&work[std::size_t(first) * moments_], flux,
                         &outflows_[side.own + first * moments_], end - first, moments_, moments_);
            flux += std::size_t(moments_) * moments_;
            first = end;
        }
    }
}

void CellRelaxation::addInflow(const Side& side, int size, const double* inflow, double* sums,
                               std::vector<double>& work) const
{
    work.resize(std::max<std::size_t>(work.size(), std::size_t(size) * moments_));
    multiplyRows(&side.numbers[std::size_t(size) * side.points], inflow, work.data(), size,
                 side.points, moments_);
    for (int i = 0; i < size * moments_; ++i) sums[i] += work[i];
}

void CellRelaxation::exchange()
{
    const auto count = [&](int face)
    { return std::size_t(moments_) * space_.faceRule(face).size(); };
    const auto own = [&](int face)
    { return &outflows_[std::size_t(2) * moments_ * space_.firstPoint(face)]; };
    exchange_.swap(count, own,
                   [&](int face, const double* values)
                   { std::copy_n(values, count(face), own(face) + count(face)); });
}

void CellRelaxation::pass(const double* b, double* x, int direction)
{
#pragma omp parallel
    {
        std::vector<double> work;

#pragma omp for schedule(static)
        for (const int cell : order_) findOutflows(cell, x, work);
    }
    exchange();
    before_ = outflows_;

#pragma omp parallel
    {
        const FlushDenormals flush;
        std::vector<double> work, sums;
        std::vector<float> in, out;

#pragma omp for schedule(dynamic)
        for (int first = 0; first < space_.cellCount(); first += cellsInShare)
        {
            const int count = std::min(cellsInShare, space_.cellCount() - first);
            for (int i = 0; i < count; ++i)
            {
                const int cell = order_[first + (direction > 0 ? i : count - 1 - i)],
                          size = space_.element(cell).size(), unknowns = size * moments_;
                const std::size_t at = space_.firstNode(cell) * moments_;
                sums.assign(unknowns, 0);
                if (b) std::copy_n(b + at, unknowns, sums.begin());
                for (const Side& side : cells_[cell].sides)
                    addInflow(side, size,
                              &(side.order == direction ? outflows_ : before_)[side.other],
                              sums.data(), work);

                in.assign(sums.begin(), sums.end());
                out.assign(unknowns, 0);
                cblas_sgemv(CblasColMajor, CblasNoTrans, unknowns, unknowns, 1,
                            cells_[cell].inverse.data(), unknowns, in.data(), 1, 1, out.data(), 1);
                std::copy(out.begin(), out.end(), x + at);
                findOutflows(cell, x, work);
            }
        }
    }
}

// Each cell has met its equations, but for what has changed around it since.
void CellRelaxation::residual(double* result)
{
    exchange();

#pragma omp parallel
    {
        std::vector<double> work, change;

#pragma omp for schedule(static)
        for (int cell = 0; cell < space_.cellCount(); ++cell)
        {
            const int size = space_.element(cell).size();
            double* const sums = result + space_.firstNode(cell) * moments_;
            std::fill_n(sums, size * moments_, 0.0);
            for (const Side& side : cells_[cell].sides)
            {
                if (side.order == 1) continue;
                change.resize(std::size_t(side.points) * moments_);
                for (std::size_t i = 0; i < change.size(); ++i)
                    change[i] = outflows_[side.other + i] - before_[side.other + i];
                addInflow(side, size, change.data(), sums, work);
            }
        }
    }
}

} // namespace dgfs
