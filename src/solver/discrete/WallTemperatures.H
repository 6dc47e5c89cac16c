// Finds the temperature at which a wall gives the gas its given heat flux, at each of its points.
#pragma once

#include "solver/discrete/ComponentConditions.H"
#include "transport/boundaries/BoundaryModel.H"

namespace dgfs
{

class WallTemperatures
{
public:
    // All must outlive it. There is a grid for each component.
    WallTemperatures(const Problem& problem, const ElementSpace& space,
                     const ComponentConditions& components, std::vector<const VelocityGrid*> grids);

    // It fills a row for each point of a face, of which those that leave the gas count.
    using Trace = std::function<void(int component, int face, double* rows)>;

    // Into the foundThetas of the whole gas's conditions. It starts from the last ones.
    void update(const Trace& trace, std::vector<FaceConditions>& conditions);

private:
    // Per area, in the wall's frame. The rows of each component lie `stride` apart.
    double heatIntoGas(int patch, const Vector& normal, const BoundaryState& state,
                       const double* rows, std::size_t stride) const;

    const Problem& problem_;
    const ElementSpace& space_;
    std::vector<const VelocityGrid*> grids_;
    std::vector<int> faces_;
    std::vector<double> thetas_; // for each point of the mesh; zero before the first
    std::vector<std::vector<std::unique_ptr<BoundaryModel>>>
        models_; // for each thread: component by component, for each patch
};

} // namespace dgfs
