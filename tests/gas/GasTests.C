#include "TestCases.H"
#include "gas/Distribution.H"

namespace dgfs::test
{
namespace
{

// Air at 288.15 K has a speed of sound of 340.3 m/s in the standard atmosphere.
TEST(Gas, KnowsTheHeatCapacityOfItsSpecies)
{
    constexpr double unit = 1.66053907e-27;
    const Gas air({{28.0134 * unit, nullptr, 2, 0.7808},
                   {31.9988 * unit, nullptr, 2, 0.2095},
                   {39.948 * unit, nullptr, 0, 0.0097}});
    EXPECT_NEAR(air.soundSpeed(air.theta(288.15)), 340.3, 0.3);
    EXPECT_THROW(air.onlyKernel(), std::logic_error);
    EXPECT_DOUBLE_EQ(Gas().heatCapacityRatio(), 5.0 / 3);
}

TEST(Distribution, KeepsComponentsOnGridsOfTheirOwn)
{
    const Mesh mesh = boxMesh(2, 2);
    const ElementSpace space(mesh, 1);
    Distribution f(space, {stretchedGrid(8, 8), stretchedGrid(12, 10)});
    std::fill_n(f[1].row(0), f[1].size(), 1.0);
    EXPECT_GT(f[1].length(), f[0].length());
    EXPECT_EQ(f.size(), f[0].size() + f[1].size());
    EXPECT_EQ(std::count(f.data(), f.data() + f.size(), 1.0), f[1].size());
    EXPECT_EQ(f[0].rowsOfCell(3)[f[0].length() - 1], 0);
    EXPECT_THROW(f.only(), std::logic_error);
}

} // namespace
} // namespace dgfs::test
