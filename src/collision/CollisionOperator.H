// The Boltzmann collision operator on rows of a velocity grid, in SI units, on all threads.
//
// The conservative form writes f = M + h with M the local Maxwellian, leaves out Q(M, M), which is
// zero but for the error of the method, and removes the remaining defect of mass, momentum and
// energy. The plain form is the paper's.
#pragma once

#include "collision/CollisionBackend.H"
#include "collision/ModeGridMap.H"

namespace dgfs
{

class HostRows;

class CollisionOperator
{
public:
    // The grid must outlive the operator. Of the hints, only those about ranks are read.
    CollisionOperator(const VelocityGrid& grid, const CollisionKernel& kernel,
                      const CollisionSettings& settings, BackendHints hints = {});
    ~CollisionOperator();

    const VelocityGrid& grid() const { return grid_; }

    const CollisionSettings& settings() const { return settings_; }

    std::string description() const { return backend_->description() + backend_->remark; }

    // Goes on with other settings, of the same number of modes.
    void reset(const CollisionKernel& kernel, const CollisionSettings& settings);

    // q = Q(f, f) on `count` rows, conservative or plain as the settings say.
    void evaluate(const double* f, double* q, std::size_t count);

    // q = the plain Q(f, g), whose loss term is f times the frequency of g. A null g stands for f.
    void evaluatePlain(const double* f, const double* g, double* q, std::size_t count);

    // Gives q, put together from plain evaluations, the properties of the conservative form at f.
    void makeConservative(const double* f, double* q, std::size_t count);

    // The largest share of the collisions whose molecules the last evaluation lost or made before
    // its correction. It grows where the sphere rule or the modes are too few.
    double defect() const { return defect_; }

    std::size_t evaluations() const { return evaluations_; }

private:
    void makeBackend();
    const std::vector<std::unique_ptr<HostRows>>& plainWorkers();

    template <class Workers, class Work>
    void inBatches(const Workers& workers, std::size_t count, Work work);

    const VelocityGrid& grid_;
    CollisionSettings settings_;
    CollisionWeights weights_;
    ModeGridMap map_;
    BackendHints hints_;
    std::unique_ptr<CollisionBackend> backend_;
    std::vector<std::unique_ptr<RowWorker>> rowWorkers_;
    std::vector<std::unique_ptr<HostRows>> plainWorkers_;
    double defect_ = 0;
    std::size_t evaluations_ = 0;
};

} // namespace dgfs
