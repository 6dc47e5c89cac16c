// The functions in space on which the moment equations are factorised. On a small mesh these are
// the cells' own. On a large one, cells are gathered in a bounded number of groups on each rank,
// with linear functions on each.

#pragma once

#include "solver/moments/MomentModel.H"
#include "solver/moments/PetscSolvers.H"

#include <map>

namespace dgfs
{

class CoarseSpace
{
public:
    // The model must outlive it. Every rank must call it.
    explicit CoarseSpace(const MomentModel& model);

    // About how many groups a rank with so many nodes has. It is 0 if the space is whole.
    static int groupCount(const Problem& problem, const Resolution& resolution, double nodes);

    static int mostGroups(int dimension) { return dimension == 2 ? 1500 : 250; }

    // It has all the cells' own functions.
    bool whole() const { return groupCount_ == 0; }

    // The width of the widest group of any rank, in free paths.
    double thickness() const { return thickness_; }

    // Of cells that lie together, as do groups that follow each other.
    const std::vector<std::vector<int>>& groups() const { return groups_; }

    // The blocks of one group's columns, from the parts of its cells. Several threads may call it.
    std::vector<BlockSystem::Block> columnsOf(int group,
                                              const std::function<MomentCell(int)>& partOf) const;
    std::unique_ptr<BlockSystem> factorise(std::vector<BlockSystem::Block> blocks) const;

    // The fine arrays have the moments of each node.
    Eigen::VectorXd test(const double* residual) const;
    void addTo(const Eigen::VectorXd& coarse, double* fine) const;

private:
    // The test functions beyond a face.
    struct Beyond
    {
        int first;              // of their unknowns, over all ranks
        Eigen::MatrixXd values; // at the face's points
    };

    void gather();
    void chooseFunctions(int group);
    void learnOfOtherRanks();
    Eigen::MatrixXd linearFunctions() const;
    Beyond ownTests(int cell, int face) const;

    const MomentModel& model_;
    const ElementSpace& space_;
    int moments_, groupCount_, rankFirst_ = 0;
    double thickness_ = 0;
    std::vector<std::vector<int>> groups_;
    std::vector<int> groupOf_, firsts_{0};
    std::vector<Eigen::MatrixXd> functions_; // at each cell's nodes, one column each
    std::vector<double>
        scales_; // a trial function is the test function times the cell's share of the density
    std::map<int, Beyond> remote_; // by face
};

} // namespace dgfs
