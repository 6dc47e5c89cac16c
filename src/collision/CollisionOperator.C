#include "collision/CollisionOperator.H"
#include "collision/HostRows.H"
#include "simd/FlushDenormals.H"

#include <omp.h>

#include <algorithm>
#include <exception>

namespace dgfs
{

CollisionOperator::CollisionOperator(const VelocityGrid& grid, const CollisionKernel& kernel,
                                     const CollisionSettings& settings, BackendHints hints)
    : grid_(grid), settings_(settings), weights_(kernel, settings, grid.settings().halfWidth),
      map_(grid, settings.modes), hints_(hints)
{
    hints_.evenInZ = grid.evenInZ();
    hints_.workers = omp_get_max_threads();
    makeBackend();
}

void CollisionOperator::makeBackend()
{
    hints_.singlePrecision = settings_.mixedPrecision;
    const RowLayout layout = map_.layout();
    backend_ =
        newBackend(settings_.backend, weights_, hints_, settings_.conservative ? &layout : nullptr);
    for (int thread = 0; thread < hints_.workers && settings_.conservative; ++thread)
        rowWorkers_.push_back(backend_->newRowWorker(layout, weights_));
}

const std::vector<std::unique_ptr<HostRows>>& CollisionOperator::plainWorkers()
{
    while (int(plainWorkers_.size()) < hints_.workers)
        plainWorkers_.push_back(std::make_unique<HostRows>(map_, weights_, backend_->newWorker()));
    return plainWorkers_;
}

void CollisionOperator::reset(const CollisionKernel& kernel, const CollisionSettings& settings)
{
    rowWorkers_.clear();
    plainWorkers_.clear();
    backend_.reset();
    settings_ = settings;
    weights_ = CollisionWeights(kernel, settings, grid_.settings().halfWidth);
    makeBackend();
}

CollisionOperator::~CollisionOperator() = default;

// Calls work(worker, offset of the first row, number of rows).
template <class Workers, class Work>
void CollisionOperator::inBatches(const Workers& workers, std::size_t count, Work work)
{
    std::size_t batch = (count + workers.size() - 1) / workers.size();
    for (const auto& worker : workers)
        batch = std::clamp<std::size_t>(batch, 1, worker->batchSize());

    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) num_threads(workers.size()) if (count > 1)
    for (std::size_t first = 0; first < count; first += batch)
    {
        try
        {
            const FlushDenormals flush;
            work(*workers[omp_get_thread_num()], first * grid_.size(),
                 std::min(batch, count - first));
        }
        catch (...)
        {
#pragma omp critical
            failure = std::current_exception();
        }
    }
    if (failure) std::rethrow_exception(failure);
    evaluations_ += count;
}

void CollisionOperator::evaluate(const double* f, double* q, std::size_t count)
{
    if (!settings_.conservative) return evaluatePlain(f, nullptr, q, count);

    RowDefects largest;
    inBatches(rowWorkers_, count,
              [&](RowWorker& worker, std::size_t at, std::size_t rows)
              {
                  const RowDefects own = worker.evaluate(f + at, q + at, rows);
#pragma omp critical
                  largest.add(own);
              });
    defect_ = largest.rate > 0 ? largest.defect / largest.rate : 0;
}

void CollisionOperator::evaluatePlain(const double* f, const double* g, double* q,
                                      std::size_t count)
{
    inBatches(plainWorkers(), count,
              [&](HostRows& worker, std::size_t at, std::size_t rows)
              { worker.evaluatePlain(f + at, g ? g + at : nullptr, q + at, rows); });
}

void CollisionOperator::makeConservative(const double* f, double* q, std::size_t count)
{
    inBatches(plainWorkers(), count,
              [&](HostRows& worker, std::size_t at, std::size_t rows)
              { worker.makeConservative(f + at, q + at, rows); });
}

} // namespace dgfs
