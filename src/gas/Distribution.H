// The distribution function at the nodes of a mesh. It has components, each on a velocity grid of
// its own, that lie one after another in one array. A component is one row of velocities for each
// node.

#pragma once

#include "element/ElementSpace.H"
#include "velocity/VelocityGrid.H"

#include <deque>

namespace dgfs
{

class Component
{
public:
    Component(const ElementSpace& space, const VelocityGridSettings& grid)
        : space_(space), grid_(grid, space.mesh().dimension)
    {
    }

    const VelocityGrid& grid() const { return grid_; }

    // Of one row, and of all.
    std::size_t length() const { return grid_.size(); }

    std::size_t size() const { return space_.nodeCount() * length(); }

    // The rows of the later nodes follow it.
    double* row(std::size_t node) { return values_ + node * length(); }

    const double* row(std::size_t node) const { return values_ + node * length(); }

    double* rowsOfCell(int cell) { return row(space_.firstNode(cell)); }

    const double* rowsOfCell(int cell) const { return row(space_.firstNode(cell)); }

    void cellMean(int cell, double* mean) const { space_.cellMean(cell, values_, length(), mean); }

private:
    friend class Distribution;

    const ElementSpace& space_;
    VelocityGrid grid_;
    double* values_ = nullptr;
};

class Distribution
{
public:
    // With one component for each grid. The space must outlive it.
    Distribution(const ElementSpace& space, const std::vector<VelocityGridSettings>& grids);
    Distribution(const Distribution&) = delete;
    Distribution& operator=(const Distribution&) = delete;
    ~Distribution() = default;

    std::size_t componentCount() const { return components_.size(); }

    Component& operator[](std::size_t number) { return components_[number]; }

    const Component& operator[](std::size_t number) const { return components_[number]; }

    // Where a row starts among all values.
    std::size_t placeOf(std::size_t number, std::size_t node) const
    {
        return components_[number].row(node) - data();
    }

    // All values of all components, for what treats them alike.
    std::size_t size() const { return values_.size(); }

    double* data() { return values_.data(); }

    const double* data() const { return values_.data(); }

private:
    std::deque<Component> components_;
    AlignedVector<double> values_;
};

} // namespace dgfs
