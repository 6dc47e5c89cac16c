// The CUDA back end, for any Platform. Each thread of the host has two queues, so that one queue's
// transfers overlap the other's transforms.
#pragma once

#include "collision/cuda/device/RowQueue.H"

#include <stdexcept>

namespace dgfs::device
{

template <class Platform, class Queue>
class QueuePair
{
public:
    QueuePair(const typename Queue::Tables& tables, int device, std::size_t largestQueue)
        : tables_(tables), device_(device), largestQueue_(largestQueue),
          batchSize_(int(2 * largestQueue))
    {
    }

    int batchSize() const { return batchSize_; }

    // Calls start(queue, first point, number of points) for parts of the points, and finish(queue)
    // before each and at the end.
    template <class Start, class Finish>
    void work(std::size_t count, Start start, Finish finish)
    {
        // The device is a setting of each thread.
        Platform::use(device_);
        reserve(std::min((count + 1) / 2, largestQueue_));
        for (std::size_t first = 0, turn = 0; first < count; first += capacity_, ++turn)
        {
            finish(*queues_[turn % 2]);
            start(*queues_[turn % 2], first, Index(std::min(capacity_, count - first)));
        }
        for (const auto& queue : queues_) finish(*queue);
    }

private:
    // Running out of memory halves the queues, for good.
    void reserve(std::size_t points)
    {
        while (capacity_ < std::max<std::size_t>(points, 1))
        {
            try
            {
                capacity_ = 0;
                for (auto& queue : queues_) queue.reset();
                for (auto& queue : queues_)
                    queue = std::make_unique<Queue>(tables_, std::max<std::size_t>(points, 1));
                capacity_ = std::max<std::size_t>(points, 1);
            }
            catch (const typename Platform::OutOfMemory&)
            {
                if (points <= 1)
                    throw std::runtime_error(
                        "The GPU has too little free memory for this velocity grid. Use fewer "
                        "threads (OMP_NUM_THREADS) or ranks on it, or backend cpu.");
                largestQueue_ = points /= 2;
            }
        }
    }

    const typename Queue::Tables& tables_;
    int device_;
    std::size_t largestQueue_, capacity_ = 0;
    int batchSize_;
    std::array<std::unique_ptr<Queue>, 2> queues_;
};

template <class Platform, class T>
class DeviceWorker : public CollisionWorker
{
public:
    using Queue = DeviceQueue<Platform, T>;

    DeviceWorker(const typename Queue::Tables& tables, int device, std::size_t largestQueue)
        : tables_(tables), queues_(tables, device, largestQueue)
    {
    }

    int batchSize() const override { return queues_.batchSize(); }

    void evaluate(const CollisionBatch& batch) override
    {
        const auto from = [](auto* array, std::size_t offset)
        { return array ? array + offset : nullptr; };
        const auto start = [&](Queue& queue, std::size_t first, Index count)
        {
            const std::size_t at = first * tables_.realSize();
            queue.start({int(count), batch.f + at, from(batch.g, at),
                         from(batch.background, first * 3 * tables_.n), batch.gain + at,
                         batch.frequency + at, from(batch.backgroundFrequency, at)});
        };
        queues_.work(batch.count, start, [](Queue& queue) { queue.finish(); });
    }

private:
    const typename Queue::Tables& tables_;
    QueuePair<Platform, Queue> queues_;
};

template <class Platform, class T>
class DeviceRowWorker : public RowWorker
{
public:
    using Queue = RowQueue<Platform, T>;

    // Its queues take no more memory than a DeviceWorker's.
    DeviceRowWorker(const DeviceTables<Platform, T>& sums, const RowLayout& layout,
                    const CollisionWeights& weights, int device, std::size_t largestQueue)
        : tables_(sums, layout, weights),
          queues_(tables_, device,
                  std::max<std::size_t>(largestQueue * DeviceQueue<Platform, T>::bytesPerPoint(sums)
                                            / Queue::bytesPerPoint(tables_),
                                        1))
    {
    }

    int batchSize() const override { return queues_.batchSize(); }

    RowDefects evaluate(const double* f, double* q, std::size_t count) override
    {
        RowDefects largest;
        const auto start = [&](Queue& queue, std::size_t first, Index rows)
        { queue.start(f + first * tables_.length, q + first * tables_.length, rows); };
        queues_.work(count, start, [&](Queue& queue) { largest.add(queue.finish()); });
        return largest;
    }

private:
    typename Queue::Tables tables_;
    QueuePair<Platform, Queue> queues_;
};

template <class Platform, class T>
class DeviceBackend : public CollisionBackend
{
public:
    // The ranks on a node take its devices in turn.
    DeviceBackend(const CollisionWeights& weights, const BackendHints& hints)
        : device_(Platform::use(hints.rankOnNode % Platform::deviceCount())), tables_(weights)
    {
        // About four million values a device keep it busy; more would only fill the host's memory.
        using Queue = DeviceQueue<Platform, T>;
        const int devices = Platform::deviceCount();
        const std::size_t queues =
            std::size_t(2) * hints.workers * ((hints.ranksOnNode + devices - 1) / devices);
        const std::size_t fitting = Platform::freeBytes() / 10 * 8 / queues
                                    / Queue::bytesPerPoint(tables_),
                          busy = (std::size_t(1) << 22) / queues / tables_.realSize();
        largestQueue_ = std::max<std::size_t>(
            std::min({fitting, busy, Queue::largestCapacity(tables_), std::size_t(128)}), 1);
    }

    std::string description() const override { return Platform::describe(device_); }

    std::unique_ptr<CollisionWorker> newWorker() const override
    {
        return std::make_unique<DeviceWorker<Platform, T>>(tables_, device_, largestQueue_);
    }

    std::unique_ptr<RowWorker> newRowWorker(const RowLayout& layout,
                                            const CollisionWeights& weights) const override
    {
        Platform::use(device_);
        return std::make_unique<DeviceRowWorker<Platform, T>>(tables_, layout, weights, device_,
                                                              largestQueue_);
    }

private:
    int device_;
    DeviceTables<Platform, T> tables_;
    std::size_t largestQueue_ = 1;
};

template <class Platform>
CollisionBackend* newDeviceBackend(const CollisionWeights& weights, const BackendHints& hints)
{
    if (hints.singlePrecision) return new DeviceBackend<Platform, float>(weights, hints);
    return new DeviceBackend<Platform, double>(weights, hints);
}

} // namespace dgfs::device
