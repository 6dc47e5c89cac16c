#include "collision/CollisionOperator.H"
#include "collision/LocalEquilibrium.H"
#include "simd/FlushDenormals.H"

#include <omp.h>

#include <algorithm>
#include <exception>

namespace dgfs
{

// One thread's way from rows to the back end and back.
class CollisionOperator::Evaluator
{
public:
    explicit Evaluator(const CollisionOperator& owner)
        : grid_(owner.grid_), map_(owner.map_), weights_(owner.weights_),
          worker_(owner.backend_->newWorker()), points_(grid_.tensorSize()),
          modes_(weights_.size()), equilibria_(batchSize(), LocalEquilibrium(grid_)),
          scales_(batchSize()), work_(map_.workSize()), q_(points_), nu_(points_), h_(points_)
    {
        tensors_.resize(batchSize() * points_);
        factors_.resize(batchSize() * 3 * weights_.modes());
        for (auto* array : {&f_, &g_, &gain_, &frequency_}) array->resize(batchSize() * modes_);
    }

    std::size_t batchSize() const { return worker_->batchSize(); }

    void plain(const double* f, const double* g, double* q, std::size_t count)
    {
        for (std::size_t i = 0; i < count; ++i)
        {
            scales_[i] = loadScaled(f + i * grid_.size(), tensor(i), &f_[i * modes_]);
            if (g)
                scales_[i] =
                    loadScaled(g + i * grid_.size(), h_.data(), &g_[i * modes_]) * scales_[i];
            else
                scales_[i] *= scales_[i];
        }
        worker_->evaluate({int(count), f_.data(), g ? g_.data() : nullptr, nullptr, gain_.data(),
                           frequency_.data(), nullptr});
        for (std::size_t i = 0; i < count; ++i)
        {
            unload(i);
            const double factor = weights_.scale() * scales_[i], *const values = tensor(i);
            for (std::size_t t = 0; t < points_; ++t) q_[t] = factor * (q_[t] - nu_[t] * values[t]);
            grid_.toRow(q_.data(), q + i * grid_.size());
        }
    }

    // Returns the largest defect, and the largest rate of collisions to compare it with.
    std::array<double, 2> conservative(const double* f, double* q, std::size_t count)
    {
        const int n = weights_.modes();
        for (std::size_t i = 0; i < count; ++i)
        {
            LocalEquilibrium& equilibrium = equilibria_[i];
            grid_.toTensor(f + i * grid_.size(), tensor(i));
            equilibrium.fit(tensor(i));
            scales_[i] = unitOf(tensor(i));
            equilibrium.subtractFrom(tensor(i), 1 / scales_[i], h_.data());
            map_.toModes(h_.data(), &f_[i * modes_], work_.data());

            const double width = thermalSpeed(equilibrium.state().theta);
            for (int d = 0; d < 3; ++d)
            {
                double* const factor = &factors_[(3 * i + d) * n];
                const double scale =
                    d > 0 ? width : equilibrium.state().density / (scales_[i] * width * width);
                map_.axisToModes(d, equilibrium.shape().factor(d).data(), factor);
                for (int j = 0; j < n; ++j) factor[j] *= scale;
            }
        }
        worker_->evaluate({int(count), f_.data(), nullptr, factors_.data(), gain_.data(),
                           frequency_.data(), g_.data()});

        std::array<double, 2> largest{};
        for (std::size_t i = 0; i < count; ++i)
        {
            unload(i);
            const double unit = scales_[i],
                         factor = weights_.scale() * unit, *const values = tensor(i);
            for (std::size_t t = 0; t < points_; ++t) q_[t] = q_[t] * unit - nu_[t] * values[t];
            map_.toGrid(&g_[i * modes_], nu_.data(), work_.data());
            equilibria_[i].subtractFrom(values, 1, h_.data());
            for (std::size_t t = 0; t < points_; ++t) q_[t] = factor * (q_[t] - nu_[t] * h_[t]);

            const std::size_t centre = std::size_t(n / 2) * (n * n + n + 1);
            largest[0] = std::max(largest[0], equilibria_[i].conserve(q_.data()));
            largest[1] = std::max(largest[1], factor * g_[i * modes_ + centre]
                                                  * equilibria_[i].state().density);
            grid_.toRow(q_.data(), q + i * grid_.size());
        }
        return largest;
    }

    void makeConservative(const double* f, double* q, std::size_t count)
    {
        const std::size_t size = grid_.size();
        rows_.resize(batchSize() * size);
        for (std::size_t i = 0; i < count; ++i)
        {
            grid_.toTensor(f + i * size, h_.data());
            equilibria_[i].fit(h_.data());
            Maxwellian(grid_, equilibria_[i].state()).fillRow(&rows_[i * size]);
        }
        plain(rows_.data(), nullptr, rows_.data(), count);
        for (std::size_t i = 0; i < count; ++i)
        {
            for (std::size_t v = i * size; v < (i + 1) * size; ++v) q[v] -= rows_[v];
            grid_.toTensor(q + i * size, q_.data());
            equilibria_[i].conserve(q_.data());
            grid_.toRow(q_.data(), q + i * size);
        }
    }

private:
    double* tensor(std::size_t i) { return &tensors_[i * points_]; }

    // A power of two near the largest value, so that scaling by it is exact.
    double unitOf(const double* values) const
    {
        const double largest =
            Eigen::Map<const Eigen::VectorXd>(values, Eigen::Index(points_)).cwiseAbs().maxCoeff();
        return largest > 1e-100 && largest < 1e100 ? std::ldexp(1, std::ilogb(largest)) : 1;
    }

    double loadScaled(const double* row, double* values, double* uniform)
    {
        grid_.toTensor(row, values);
        const double unit = unitOf(values), inverse = 1 / unit;
        for (std::size_t t = 0; t < points_; ++t) values[t] *= inverse;
        map_.toModes(values, uniform, work_.data());
        return unit;
    }

    void unload(std::size_t i)
    {
        map_.toGrid(&gain_[i * modes_], q_.data(), work_.data());
        map_.toGrid(&frequency_[i * modes_], nu_.data(), work_.data());
    }

    const VelocityGrid& grid_;
    const ModeGridMap& map_;
    const CollisionWeights& weights_;
    std::unique_ptr<CollisionWorker> worker_;
    std::size_t points_, modes_;
    std::vector<LocalEquilibrium> equilibria_;
    std::vector<double> scales_;
    AlignedVector<double> work_, q_, nu_, h_, tensors_, factors_, f_, g_, gain_, frequency_, rows_;
};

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
    backend_ = newBackend(settings_.backend, weights_, hints_);
    for (int thread = 0; thread < hints_.workers; ++thread)
        evaluators_.push_back(std::make_unique<Evaluator>(*this));
}

void CollisionOperator::reset(const CollisionKernel& kernel, const CollisionSettings& settings)
{
    evaluators_.clear();
    backend_.reset();
    settings_ = settings;
    weights_ = CollisionWeights(kernel, settings, grid_.settings().halfWidth);
    makeBackend();
}

CollisionOperator::~CollisionOperator() = default;

// Calls work(evaluator, offset of the first row, number of rows).
template <class Work>
void CollisionOperator::inBatches(std::size_t count, Work work)
{
    std::size_t batch = (count + evaluators_.size() - 1) / evaluators_.size();
    for (const auto& evaluator : evaluators_)
        batch = std::clamp<std::size_t>(batch, 1, evaluator->batchSize());

    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) num_threads(evaluators_.size()) if (count > 1)
    for (std::size_t first = 0; first < count; first += batch)
    {
        try
        {
            const FlushDenormals flush;
            work(*evaluators_[omp_get_thread_num()], first * grid_.size(),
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

    double defect = 0, rate = 0;
    inBatches(count,
              [&](Evaluator& evaluator, std::size_t at, std::size_t rows)
              {
                  const std::array<double, 2> largest =
                      evaluator.conservative(f + at, q + at, rows);
#pragma omp critical
                  {
                      defect = std::max(defect, largest[0]);
                      rate = std::max(rate, largest[1]);
                  }
              });
    defect_ = rate > 0 ? defect / rate : 0;
}

void CollisionOperator::evaluatePlain(const double* f, const double* g, double* q,
                                      std::size_t count)
{
    inBatches(count, [&](Evaluator& evaluator, std::size_t at, std::size_t rows)
              { evaluator.plain(f + at, g ? g + at : nullptr, q + at, rows); });
}

void CollisionOperator::makeConservative(const double* f, double* q, std::size_t count)
{
    inBatches(count, [&](Evaluator& evaluator, std::size_t at, std::size_t rows)
              { evaluator.makeConservative(f + at, q + at, rows); });
}

} // namespace dgfs
