#include "TestCases.H"
#include "simd/InstructionSets.H"
#include "simd/MirroredMatrix.H"
#include "simd/RowKernels.H"

namespace dgfs::test
{
namespace
{

using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Rows randomRows(int rows, int columns, unsigned seed)
{
    std::mt19937 engine(seed);
    std::uniform_real_distribution<double> uniform(-1, 1);
    return Rows::NullaryExpr(rows, columns, [&] { return uniform(engine); });
}

template <class Check>
void onEveryInstructionSet(Check check)
{
    for (const InstructionSet& set : instructionSets())
    {
        SCOPED_TRACE(set.name);
        restrictInstructionSet(set.target);
        check();
    }
    restrictInstructionSet(0);
}

void checkMirrored(int rows, int inner, int columns)
{
    const Rows half = randomRows(rows, inner, 1), a = half + half.reverse();
    const Rows b = randomRows(2 * inner, columns, 2);
    Rows c(2 * rows, columns);
    MirroredMatrix({a.data(), a.data() + a.size()}, rows, inner)
        .multiply(b.data(), c.data(), columns, 2);
    EXPECT_TRUE(c.topRows(rows).isApprox(a.lazyProduct(b.topRows(inner)), 1e-14));
    EXPECT_TRUE(c.bottomRows(rows).isApprox(a.lazyProduct(b.bottomRows(inner)), 1e-14));
}

void checkProducts(int count, int length)
{
    const Rows a = randomRows(count, length, 1), b = randomRows(5, length, 2),
               x = randomRows(1, length, 3);
    Rows crossed(5, count), dots(1, count);
    crossRows(a.data(), count, x.data(), b.data(), 5, length, crossed.data());
    EXPECT_LT((crossed - (b * x.row(0).asDiagonal()).lazyProduct(a.transpose())).norm(), 1e-11);
    dotRows(a.data(), count, x.data(), length, dots.data());
    EXPECT_LT((dots - x.lazyProduct(a.transpose())).norm(), 1e-11);

    const Eigen::MatrixXf columns = a.transpose().cast<float>();
    const Eigen::VectorXf factors = columns.row(0);
    std::vector<const float*> vectors(count);
    for (int i = 0; i < count; ++i) vectors[i] = columns.col(i).data();
    Eigen::VectorXf sum(length);
    combineVectors(vectors.data(), factors.data(), count, length, sum.data());
    EXPECT_TRUE(sum.isApprox(columns.lazyProduct(factors), 1e-6));
}

} // namespace

TEST(MirroredMatrix, EqualsThePlainProductAtAwkwardSizes)
{
    onEveryInstructionSet(
        []
        {
            for (const int rows : {2, 4, 6, 14, 22})
                for (const int inner : {2, 10})
                    for (const int columns : {1, 3, 4, 7, 8, 9, 21})
                        checkMirrored(rows, inner, columns);
        });
}

TEST(RowKernels, EqualThePlainProductsAtAwkwardSizes)
{
    onEveryInstructionSet(
        []
        {
            for (const int count : {1, 2, 3, 4, 7, 13})
                for (const int packets : {1, 33, 67}) checkProducts(count, packets * packetSize);
        });
}

} // namespace dgfs::test
