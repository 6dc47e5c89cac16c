// The conservative form on whole rows, all on the device: a row goes there once, and its Q comes
// back.

#pragma once

#include "collision/cuda/device/DeviceQueue.H"
#include "collision/cuda/device/RowQueueKernels.H"

namespace dgfs::device
{

// A RowLayout on the device.
template <class Platform, class T>
struct RowTables
{
    template <class Value>
    using Buffer = typename Platform::template Buffer<Value>;

    RowTables(const DeviceTables<Platform, T>& given, const RowLayout& layout,
              const CollisionWeights& filters)
        : sums(given), scale(filters.scale()), leastShare(filters.leastFrequencyShare()),
          length(Index(layout.tensorIndices.size())),
          rowIndices(Platform::upload(layout.rowIndices)),
          tensorIndices(Platform::upload(layout.tensorIndices))
    {
        for (int d = 0; d < 3; ++d)
        {
            nodes[d] = Platform::upload(layout.axes[d].nodes);
            weights[d] = Platform::upload(layout.axes[d].weights);
            toModes[d] = Platform::upload(
                std::vector<T>(layout.toModes[d].begin(), layout.toModes[d].end()));
            toGrid[d] =
                Platform::upload(std::vector<T>(layout.toGrid[d].begin(), layout.toGrid[d].end()));
            const int size = layout.axes[d].size();
            grid.axes[d] = {nodes[d].data(), weights[d].data(), size, d == 2 && layout.evenInZ};
            grid.longest = std::max(grid.longest, Index(size));
            grid.fastest[d] = layout.fastest[d];
            largest *= std::max(Index(size), sums.n);
        }
        grid.leastTheta = layout.leastTheta;
        grid.largestTheta = layout.largestTheta;
    }

    const DeviceTables<Platform, T>& sums;
    double scale, leastShare;
    Index length, largest = 1; // of a row, and of any array on the way to the modes
    GridView grid{};
    Buffer<int> rowIndices, tensorIndices;
    std::array<Buffer<double>, 3> nodes, weights;
    std::array<Buffer<T>, 3> toModes, toGrid;
};

template <class Platform, class T>
class RowQueue
{
public:
    using Tables = RowTables<Platform, T>;

    static std::size_t bytesPerPoint(const Tables& tables)
    {
        return DeviceQueue<Platform, T>::bytesPerPoint(tables.sums)
               + (2 * sizeof(double) + 3 * sizeof(T)) * tables.length
               + 2 * sizeof(T) * tables.largest;
    }

    // Throws Platform::OutOfMemory.
    RowQueue(const Tables& tables, std::size_t capacity)
        : tables_(tables), grid_(tables.grid), staged_(capacity * tables.length),
          stagedStates_(capacity), rows_(capacity * tables.length),
          tensors_(capacity * grid_.size()), factors_(capacity * 3 * grid_.longest),
          states_(capacity), columns_(capacity * grid_.plane()),
          lines_(capacity * grid_.axes[1].size), onGrid_{Buffer<T>(capacity * grid_.size()),
                                                         Buffer<T>(capacity * grid_.size()),
                                                         Buffer<T>(capacity * grid_.size())},
          work_{Buffer<T>(capacity * tables.largest), Buffer<T>(capacity * tables.largest)},
          sums_(tables.sums, capacity)
    {
    }

    RowQueue(const RowQueue&) = delete;
    RowQueue& operator=(const RowQueue&) = delete;

    ~RowQueue() { sums_.stream().abandon(); }

    // Queues the rows, and returns while the device works. Call finish() before the next.
    void start(const double* f, double* q, Index count)
    {
        q_ = q;
        count_ = count;
        const Index n = tables_.sums.n, length = tables_.length;
        const std::size_t bytes = sizeof(double) * count * length;
        std::copy_n(f, std::size_t(count) * length, staged_.data());
        sums_.stream().toDevice(rows_.data(), staged_.data(), bytes);
        launch(grid_.size(), Reorder{length, grid_.size(), tables_.rowIndices.data(), rows_.data(),
                                     tensors_.data()});

        integrate(nullptr);
        launch(3, FitMaxwellian{grid_, lines_.data(), states_.data(), factors_.data()});
        launch(grid_.size(), Departure<T>{grid_, states_.data(), factors_.data(), tensors_.data(),
                                          onGrid_[0].data()});
        map(true, onGrid_[0].data(), sums_.values(0));
        launch(3 * n, FactorsToModes<T>{grid_,
                                        n,
                                        {tables_.toModes[0].data(), tables_.toModes[1].data(),
                                         tables_.toModes[2].data()},
                                        states_.data(),
                                        factors_.data(),
                                        sums_.factors()});

        sums_.run({count, false, true});

        for (int i = 0; i < 3; ++i) map(false, sums_.values(i), onGrid_[i].data());
        launch(grid_.size(),
               GainLessLoss<T>{grid_, n, tables_.scale, tables_.leastShare, states_.data(),
                               factors_.data(), onGrid_[0].data(), onGrid_[1].data(),
                               onGrid_[2].data(), sums_.values(2), tensors_.data()});
        integrate(states_.data());
        launch(1, FindCorrection<T>{grid_, n, tables_.scale, lines_.data(), factors_.data(),
                                    sums_.values(2), states_.data()});
        launch(grid_.size(), Conserve{grid_, states_.data(), factors_.data(), tensors_.data()});

        launch(length, Reorder{grid_.size(), length, tables_.tensorIndices.data(), tensors_.data(),
                               rows_.data()});
        sums_.stream().toHost(staged_.data(), rows_.data(), bytes);
        sums_.stream().toHost(stagedStates_.data(), states_.data(), count * sizeof(RowState));
    }

    // Waits, and hands over the results, if any are due.
    RowDefects finish()
    {
        RowDefects largest;
        if (count_ == 0) return largest;
        sums_.stream().wait();
        std::copy_n(staged_.data(), std::size_t(count_) * tables_.length, q_);
        std::for_each(stagedStates_.data(), stagedStates_.data() + count_,
                      [&](const RowState& state) {
                          largest.add({state.defect, state.rate});
                      });
        count_ = 0;
        return largest;
    }

private:
    template <class Value>
    using Buffer = typename Platform::template Buffer<Value>;

    template <class Kernel>
    void launch(Index perRow, const Kernel& kernel)
    {
        Platform::launch(sums_.stream(), count_ * perRow, kernel);
    }

    void integrate(const RowState* frames)
    {
        launch(grid_.plane(), SumColumns{grid_, frames, tensors_.data(), columns_.data()});
        launch(grid_.axes[1].size, SumLines{grid_.axes[2].size, columns_.data(), lines_.data()});
    }

    void map(bool toModes, const T* in, T* out)
    {
        const Index n = tables_.sums.n;
        Index before = 1, after = toModes ? grid_.size() : n * n * n;
        for (int d = 0; d < 3; ++d)
        {
            const Index points = grid_.axes[d].size, rows = toModes ? n : points,
                        columns = toModes ? points : n;
            T* const result = d == 2 ? out : work_[d].data();
            before *= rows;
            after /= columns;
            launch(before * after,
                   AxisProduct<T>{rows, columns, after,
                                  (toModes ? tables_.toModes : tables_.toGrid)[d].data(), in,
                                  result});
            in = result;
        }
    }

    const Tables& tables_;
    GridView grid_;
    double* q_ = nullptr;
    Index count_ = 0;
    typename Platform::template PinnedBuffer<double> staged_;
    typename Platform::template PinnedBuffer<RowState> stagedStates_;
    Buffer<double> rows_, tensors_, factors_;
    Buffer<RowState> states_;
    Buffer<PartialSums> columns_, lines_;
    std::array<Buffer<T>, 3> onGrid_;
    std::array<Buffer<T>, 2> work_;
    DeviceQueue<Platform, T> sums_;
};

} // namespace dgfs::device
