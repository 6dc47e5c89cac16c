// What only the CUDA source does, on its host build.
#include "collision/BackendTrial.H"
#include "collision/cuda/CudaBackend.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "collision/ModeGridMap.H"

#include <gtest/gtest.h>

#include <cstdlib>
#include <random>

namespace dgfs::test
{

class HostDevice : public testing::Test
{
protected:
    void SetUp() override
    {
        if (!std::getenv("DGFS_TEST_DEVICE_LIBRARY"))
            GTEST_SKIP() << "Alltest runs this on the host build of the CUDA source";
    }

    void TearDown() override { unsetenv("DGFS_TEST_DEVICE_BYTES"); }

    static CollisionWeights weightsOf(int modes, int directions, double alpha)
    {
        CollisionSettings settings;
        settings.modes = modes;
        settings.radii = 1;
        settings.directions = directions;
        return {SoftSphereKernel(1, 0.7, alpha, 1), settings, 5};
    }

    static std::vector<double> evaluate(const CollisionBackend& backend, std::size_t size,
                                        int count)
    {
        std::mt19937 random(7);
        std::vector<double> f(count * size), results(2 * f.size());
        for (double& value : f) value = std::uniform_real_distribution<double>(0, 1)(random);
        backend.newWorker()->evaluate(
            {count, f.data(), nullptr, nullptr, results.data(), &results[f.size()]});
        return results;
    }
};

TEST_F(HostDevice, ShrinksTheBatchWhenMemoryRunsOut)
{
    const CollisionWeights weights = weightsOf(10, 6, 1);
    const std::unique_ptr<CollisionBackend> backend = newHostTestBackend(weights, {});
    const std::vector<double> roomy = evaluate(*backend, weights.size(), 23);

    setenv("DGFS_TEST_DEVICE_BYTES", "3500000", 1);
    const std::vector<double> tight = evaluate(*backend, weights.size(), 23);
    for (std::size_t i = 0; i < roomy.size(); ++i) ASSERT_NEAR(tight[i], roomy[i], 1e-14);

    setenv("DGFS_TEST_DEVICE_BYTES", "300000", 1);
    EXPECT_THROW(evaluate(*backend, weights.size(), 23), std::runtime_error);
}

TEST_F(HostDevice, FitsTheLargestGridInAGigabyte)
{
    setenv("DGFS_TEST_DEVICE_BYTES", "1000000000", 1);
    const CollisionWeights weights = weightsOf(64, 16, 1.4);
    EXPECT_GT(evaluate(*newHostTestBackend(weights, {}), weights.size(), 1).back(), 0);
}

TEST_F(HostDevice, PassesItsTrialUnlessItIsWrong)
{
    const CollisionWeights weights = weightsOf(12, 6, 1.4);
    for (const bool single : {false, true})
    {
        const BackendHints hints{single, single, 2};
        const auto device = newHostTestBackend(weights, hints),
                   cpu = newBackend("cpu", weights, hints);
        const VelocityGrid grid({{16, 12, 12}, 5, {4, 0, 0}, single}, 1);
        const ModeGridMap map(grid, 12);
        const RowLayout rows = map.layout();
        const BackendTrial right = BackendTrial::of(*device, *cpu, weights, hints, &rows);
        EXPECT_LT(right.difference, right.tolerance / 20);

        setenv("DGFS_TEST_DEVICE_FAULT", single ? "1.001" : "1.000000001", 1);
        EXPECT_FALSE(BackendTrial::of(*device, *cpu, weights, hints).agrees());
        unsetenv("DGFS_TEST_DEVICE_FAULT");
    }
}

TEST(BackendTrial, FavoursADeviceThatAgreesAndIsFaster)
{
    EXPECT_TRUE((BackendTrial{1e-13, 1e-11, 1, 2}.favoursDevice()));
    EXPECT_FALSE((BackendTrial{1e-13, 1e-11, 2, 1}.favoursDevice()));
    EXPECT_FALSE((BackendTrial{1e-9, 1e-11, 1, 2}.favoursDevice()));
}

TEST_F(HostDevice, RanksTakeTheDevicesInTurn)
{
    const CollisionWeights weights = weightsOf(4, 6, 1);
    for (int rank = 0; rank < 4; ++rank)
        EXPECT_NE(newHostTestBackend(weights, {false, false, 1, rank, 4})
                      ->description()
                      .find("device " + std::to_string(rank % 2)),
                  std::string::npos);
}

} // namespace dgfs::test
