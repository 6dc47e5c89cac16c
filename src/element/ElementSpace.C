#include "element/ElementSpace.H"
#include "simd/RowKernels.H"

#include <stdexcept>
#include <string>

namespace dgfs
{

ElementSpace::ElementSpace(const Mesh& mesh, int degree)
    : mesh_(mesh), degree_(degree), cellFaces_(mesh.cellCount())
{
    for (int cell = 0; cell < cellCount(); ++cell)
        shapes_.push_back({mesh.dimension, mesh.cellCentres[cell], mesh.cellVolumes[cell], {}});

    faceRules_.reserve(mesh.faces.size());
    for (int f = 0; f < int(mesh.faces.size()); ++f)
    {
        const Face& face = mesh.faces[f];
        faceRules_.emplace_back(face, mesh.dimension, degree);
        for (const int cell : {face.owner, face.neighbour})
        {
            if (cell < 0) continue;
            cellFaces_[cell].push_back(f);
            shapes_[cell].sides.push_back({&faceRules_.back(), cell == face.owner ? 1.0 : -1.0});
        }
    }

    for (int cell = 0; cell < cellCount(); ++cell)
    {
        try
        {
            elements_.push_back(newElement(shapes_[cell], degree));
        }
        catch (const std::runtime_error& error)
        {
            throw std::runtime_error("Cell " + std::to_string(mesh.cellNumbers[cell])
                                     + " cannot be used: " + error.what() + ". Run checkMesh.");
        }
        const VolumeSamples samples = element(cell).samples(2);
        for (int k = 0; k < element(cell).size(); ++k)
        {
            volumes_.push_back(samples.weights.dot(samples.values.col(k)));
            squareVolumes_.push_back(samples.weights.dot(samples.values.col(k).cwiseAbs2()));
        }
        firstNodes_.push_back(volumes_.size());
    }
}

void ElementSpace::cellMean(int cell, const double* f, std::size_t length, double* row) const
{
    const int size = element(cell).size();
    Eigen::VectorXd shares = nodeVolumes(cell);
    shares /= shares.sum();
    multiplyRows(shares.data(), f + firstNode(cell) * length, row, 1, size, int(length));
}

} // namespace dgfs
