#include "collision/HostRows.H"

#include <algorithm>

namespace dgfs
{

HostRows::HostRows(const ModeGridMap& map, const CollisionWeights& weights,
                   std::unique_ptr<CollisionWorker> worker)
    : grid_(map.grid()), map_(map), weights_(weights), worker_(std::move(worker)),
      points_(grid_.tensorSize()), modes_(weights_.size()),
      equilibria_(worker_->batchSize(), LocalEquilibrium(grid_)), scales_(worker_->batchSize()),
      work_(map_.workSize()), q_(points_), nu_(points_), h_(points_)
{
    tensors_.resize(worker_->batchSize() * points_);
    factors_.resize(std::size_t(3) * worker_->batchSize() * weights_.modes());
    for (auto* array : {&f_, &g_, &gain_, &frequency_})
        array->resize(worker_->batchSize() * modes_);
}

void HostRows::evaluatePlain(const double* f, const double* g, double* q, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i)
    {
        scales_[i] = loadScaled(f + i * grid_.size(), tensor(i), &f_[i * modes_]);
        if (g)
            scales_[i] = loadScaled(g + i * grid_.size(), h_.data(), &g_[i * modes_]) * scales_[i];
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

RowDefects HostRows::evaluate(const double* f, double* q, std::size_t count)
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

    RowDefects largest;
    for (std::size_t i = 0; i < count; ++i)
    {
        unload(i);
        const double unit = scales_[i], factor = weights_.scale() * unit, *const values = tensor(i);
        for (std::size_t t = 0; t < points_; ++t) q_[t] = q_[t] * unit - nu_[t] * values[t];
        map_.toGrid(&g_[i * modes_], nu_.data(), work_.data());
        equilibria_[i].subtractFrom(values, 1, h_.data());
        const double central = g_[i * modes_ + std::size_t(n / 2) * (n * n + n + 1)],
                     least = leastFrequency(weights_.leastFrequencyShare(), central);
        for (std::size_t t = 0; t < points_; ++t)
            q_[t] = factor * (q_[t] - std::max(nu_[t], least) * h_[t]);

        largest.add({equilibria_[i].conserve(q_.data()),
                     factor * central * equilibria_[i].state().density});
        grid_.toRow(q_.data(), q + i * grid_.size());
    }
    return largest;
}

void HostRows::makeConservative(const double* f, double* q, std::size_t count)
{
    const std::size_t size = grid_.size();
    rows_.resize(worker_->batchSize() * size);
    for (std::size_t i = 0; i < count; ++i)
    {
        grid_.toTensor(f + i * size, h_.data());
        equilibria_[i].fit(h_.data());
        Maxwellian(grid_, equilibria_[i].state()).fillRow(&rows_[i * size]);
    }
    evaluatePlain(rows_.data(), nullptr, rows_.data(), count);
    for (std::size_t i = 0; i < count; ++i)
    {
        for (std::size_t v = i * size; v < (i + 1) * size; ++v) q[v] -= rows_[v];
        grid_.toTensor(q + i * size, q_.data());
        equilibria_[i].conserve(q_.data());
        grid_.toRow(q_.data(), q + i * size);
    }
}

// A power of two near the largest value, so that scaling by it is exact.
double HostRows::unitOf(const double* values) const
{
    const double largest =
        Eigen::Map<const Eigen::VectorXd>(values, Eigen::Index(points_)).cwiseAbs().maxCoeff();
    return largest > 1e-100 && largest < 1e100 ? std::ldexp(1, std::ilogb(largest)) : 1;
}

double HostRows::loadScaled(const double* row, double* values, double* uniform)
{
    grid_.toTensor(row, values);
    const double unit = unitOf(values), inverse = 1 / unit;
    for (std::size_t t = 0; t < points_; ++t) values[t] *= inverse;
    map_.toModes(values, uniform, work_.data());
    return unit;
}

void HostRows::unload(std::size_t i)
{
    map_.toGrid(&gain_[i * modes_], q_.data(), work_.data());
    map_.toGrid(&frequency_[i * modes_], nu_.data(), work_.data());
}

} // namespace dgfs
