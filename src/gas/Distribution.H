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
    Component(const ElementSpace& space, const VelocityGrid& grid, AlignedVector<double>& all,
              std::size_t first)
        : space_(space), grid_(grid), all_(all), first_(first)
    {
    }

    const VelocityGrid& grid() const { return grid_; }

    // Of one row, and of all.
    std::size_t length() const { return grid_.size(); }

    std::size_t size() const { return space_.nodeCount() * length(); }

    // The rows of the later nodes follow it.
    double* row(std::size_t node) { return all_.data() + first_ + node * length(); }

    const double* row(std::size_t node) const { return all_.data() + first_ + node * length(); }

    double* rowsOfCell(int cell) { return row(space_.firstNode(cell)); }

    const double* rowsOfCell(int cell) const { return row(space_.firstNode(cell)); }

    void cellMean(int cell, double* mean) const { space_.cellMean(cell, row(0), length(), mean); }

private:
    const ElementSpace& space_;
    const VelocityGrid& grid_;
    AlignedVector<double>& all_;
    std::size_t first_;
};

class Distribution
{
public:
    // With one component for each grid. All must outlive it.
    Distribution(const ElementSpace& space, const std::vector<const VelocityGrid*>& grids);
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

    AlignedVector<double>& values() { return values_; }

    const AlignedVector<double>& values() const { return values_; }

    double* data() { return values_.data(); }

    const double* data() const { return values_.data(); }

private:
    std::deque<Component> components_;
    AlignedVector<double> values_;
};

} // namespace dgfs
