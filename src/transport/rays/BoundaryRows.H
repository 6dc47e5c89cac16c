// All of f that a streaming sweep keeps: a row of upwind values at each point of the faces that
// have no neighbour on this rank, and the lagged points of the RayPlan. A sweep reads what enters,
// and writes what leaves.
//
// Only a part of that is state of the iteration: one number for a point of a diffuse wall, nothing
// for a given opening, and for a mirror only the rays whose images are swept after them.

#pragma once

#include "gas/Gas.H"
#include "transport/FaceExchange.H"
#include "transport/boundaries/BoundaryModel.H"
#include "transport/rays/RayPlan.H"
#include "transport/boundaries/TurnedFaces.H"

namespace dgfs
{

class BoundaryRows
{
public:
    enum class Pass : std::uint8_t
    {
        first,
        repeated,
        observing
    };

    // All arguments must outlive it, and the conditions may change if they `vary`. An internal
    // component passes the rows of its species, which must always emit first.
    BoundaryRows(const ElementSpace& space, const std::vector<Patch>& patches,
                 const std::vector<FaceConditions>& conditions, bool vary, const Gas& gas,
                 const VelocityGrid& grid, const RayPlan& plan, const Communicator& ranks,
                 const BoundaryRows* molecules = nullptr);

    const std::vector<int>& faces() const { return faces_; }

    double* rowsOf(int face) { return &rows_[firstRows_[face] * grid_.size()]; }

    const double* rowsOf(int face) const { return &rows_[firstRows_[face] * grid_.size()]; }

    // Whether what enters through it is from the sweep before.
    bool lags(int face) const { return lags_[face] != 0; }

    // The octants of one wave can be swept at once. Those that fly towards the mirrors go first. In
    // a wedge, each outward one follows its inward one.
    int waveOf(int octant) const
    {
        const int late = (octant ^ firstOctant_) & mirroredAxes_;
        const Wedge& wedge = space_.mesh().wedge;
        return wedge ? 2 * (late >> wedge.axial() & 1) + (late >> wedge.radial & 1)
                     : __builtin_popcount(late);
    }

    // Before and after the sweep of a ray, whose `traces` have raySize values of f times `scale`
    // for each point of the mesh. An observing pass changes nothing here.
    template <class Real>
    void inject(int ray, Pass pass, double scale, Real* traces);
    template <class Real>
    void collect(int ray, double scale, const Real* traces);

    // Replaces what enters, from what leaves. Every rank must call these.
    void emit() { emitAndCompare(nullptr, 0); }

    // The same, and it returns a column for each row: the change of the inflow of each of these
    // test functions, which are rows that include the grid's weights.
    Eigen::MatrixXd emitAndCompare(const double* tests, int count);

    std::size_t firstRow(int face) const { return firstRows_[face]; }

    // After the rows were set, or the conditions have changed.
    void emitFromOpenings();

    // From cell means, which are good enough to start from.
    void guessLaggedPoints(const std::function<void(int cell, double* row)>& fillRow);

    // For each region of the mesh.
    void scale(const std::vector<double>& factors);

    // The state is weighted so that a Maxwellian all round has the norm of its density.
    std::size_t stateSize() const { return stateSize_; }

    void pack(double* state);
    void unpack(const double* state);

    std::size_t bytesSent() const;

private:
    enum class Kind : std::uint8_t
    {
        given,
        diffuse,
        modelled,
        turned,
        mirror,
        cyclic,
        processor
    };

    struct Point
    {
        Vector normal;
        int number; // among all of the mesh
        int source; // the row of a cyclic point's partner, or a mirror's axis
        Kind kind;
    };

    Kind kindOf(int face, bool vary) const;
    void orderOctants();
    void layOutState();

    bool enters(const Point& point, int ray) const
    {
        return point.normal.dot(plan_.direction(ray)) < 0;
    }

    bool lagged(const Point& point, int ray) const;

    double* values(std::size_t row, int ray)
    {
        return &rows_[row * grid_.size() + std::size_t(ray) * raySize];
    }

    double* inflow(std::size_t row, int ray);
    void emitAt(int face, int q);

    template <class Visit>
    void forEachStateValue(Visit visit);

    const ElementSpace& space_;
    const std::vector<Patch>& patches_;
    const std::vector<FaceConditions>& conditions_;
    const VelocityGrid& grid_;
    const RayPlan& plan_;
    const Communicator& ranks_;
    const BoundaryRows* molecules_;
    FaceExchange exchange_;
    TurnedFaces turned_;
    std::vector<std::vector<std::unique_ptr<BoundaryModel>>> models_; // [thread][patch]

    std::vector<int> faces_;
    std::vector<std::size_t> firstRows_;
    std::vector<char> lags_;
    std::vector<Point> points_;
    AlignedVector<double> rows_, laggedValues_;
    std::vector<const double*> received_; // for each row of a processor face, during an emission

    // Of a diffuse wall: the flux of what its row emits, and the flux that the state has.
    std::vector<double> emitted_, wanted_;

    int firstOctant_ = 0, mirroredAxes_ = 0;
    std::vector<std::size_t> firstStates_, firstLags_; // for each row, and for each ray
    std::vector<double> pointWeights_, velocityWeights_;
    std::size_t stateSize_ = 0;
};

} // namespace dgfs
