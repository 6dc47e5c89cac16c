#include "transport/rays/BoundaryRows.H"

#include "simd/RowKernels.H"
#include "transport/boundaries/WallFrame.H"

#include <algorithm>
#include <omp.h>

namespace dgfs
{

BoundaryRows::BoundaryRows(const ElementSpace& space, const std::vector<Patch>& patches,
                           const std::vector<FaceConditions>& conditions, bool vary, const Gas& gas,
                           const VelocityGrid& grid, const RayPlan& plan, const Communicator& ranks,
                           const BoundaryRows* molecules)
    : space_(space), patches_(patches), conditions_(conditions), grid_(grid), plan_(plan),
      ranks_(ranks), molecules_(molecules), exchange_(space.mesh(), patches, ranks),
      turned_(space, patches, grid, ranks), models_(omp_get_max_threads()),
      firstRows_(space.mesh().faces.size()), lags_(firstRows_.size())
{
    for (auto& models : models_)
        for (const Patch& patch : patches) models.push_back(newBoundaryModel(grid, patch, gas));

    const std::vector<Face>& faces = space.mesh().faces;
    for (int face = 0; face < int(faces.size()); ++face)
    {
        if (faces[face].neighbour >= 0) continue;
        faces_.push_back(face);
        firstRows_[face] = points_.size();
        const FaceRule& rule = space.faceRule(face);
        const Kind kind = kindOf(face, vary);
        int axis = 0;
        rule.normals[0].cwiseAbs().maxCoeff(&axis);
        for (int q = 0; q < rule.size(); ++q)
            points_.push_back({rule.normals[q], space.firstPoint(face) + q, axis, kind});
    }

    for (const int face : faces_)
    {
        if (points_[firstRows_[face]].kind != Kind::cyclic) continue;
        if (space.faceRule(face).size() != space.faceRule(faces[face].partner).size())
            throw std::runtime_error(
                "A cyclic face differs in shape from its partner. Run checkMesh.");
        for (int q = 0; q < space.faceRule(face).size(); ++q)
            points_[firstRows_[face] + q].source = int(firstRows_[faces[face].partner]) + q;
    }

    rows_.resize(points_.size() * grid.size());
    received_.resize(points_.size());
    emitted_.resize(points_.size());
    wanted_.resize(points_.size());
    orderOctants();
    layOutState();
}

BoundaryRows::Kind BoundaryRows::kindOf(int face, bool vary) const
{
    const Patch& patch = patches_[space_.mesh().faces[face].patch];
    const std::vector<Vector>& normals = space_.faceRule(face).normals;
    if (patch.turned()) return Kind::turned;
    if (patch.coupled()) return patch.kind == PatchKind::cyclic ? Kind::cyclic : Kind::processor;
    if (patch.specular())
        return std::all_of(normals.begin(), normals.end(), isAlongAnAxis) ? Kind::mirror
                                                                          : Kind::modelled;
    if (patch.kind == PatchKind::wall)
        return patch.diffuse() && !patch.heatFlux ? Kind::diffuse : Kind::modelled;

    const bool vacuum = patch.fixedPressure && !vary && conditions_[face].mean.pressure == 0;
    return vacuum || patch.givesAll() ? Kind::given : Kind::modelled;
}

void BoundaryRows::orderOctants()
{
    Vector outwards = Vector::Zero();
    for (const Point& point : points_)
    {
        if (point.kind != Kind::mirror) continue;
        mirroredAxes_ |= 1 << point.source;
        outwards += point.normal;
    }
    for (int d = 0; d < 3; ++d) firstOctant_ |= outwards[d] < -0.5 ? 1 << d : 0;
    if (const Wedge& wedge = space_.mesh().wedge)
    {
        mirroredAxes_ |= 1 << wedge.radial;
        firstOctant_ =
            (firstOctant_ & ~(1 << wedge.radial)) | (wedge.slope > 0 ? 1 << wedge.radial : 0);
    }
}

bool BoundaryRows::lagged(const Point& point, int ray) const
{
    if (point.kind == Kind::given || point.kind == Kind::diffuse || !enters(point, ray))
        return false;
    const int inOctant = plan_.raysInOctant();
    return point.kind != Kind::mirror
           || waveOf(plan_.image(ray, point.source) / inOctant) > waveOf(ray / inOctant);
}

void BoundaryRows::layOutState()
{
    double area = 0;
    for (const int face : faces_)
        if (points_[firstRows_[face]].kind != Kind::processor)
            area += space_.mesh().faces[face].area.norm();
    area = ranks_.sumOf(area);
    for (int face = 0; face < int(firstRows_.size()); ++face)
        for (const double part : space_.faceRule(face).areas)
            pointWeights_.push_back(std::sqrt(std::abs(part) / area) + 1e-12);

    const double volume = std::pow(4 * M_PI * grid_.settings().spherical.theta, 1.5);
    for (std::size_t v = 0; v < grid_.size(); ++v)
        velocityWeights_.push_back(std::sqrt(volume * grid_.weights()[v]));

    for (const int face : faces_)
    {
        const std::size_t before = stateSize_;
        for (int q = 0; q < space_.faceRule(face).size(); ++q)
        {
            const Point& point = points_[firstRows_[face] + q];
            firstStates_.push_back(stateSize_);
            stateSize_ += point.kind == Kind::diffuse ? 1 : 0;
            for (int ray = 0; ray < plan_.rayCount(); ++ray)
                stateSize_ += lagged(point, ray) ? raySize : 0;
        }
        lags_[face] = stateSize_ > before ? 1 : 0;
    }

    firstLags_ = {0};
    for (int ray = 0; ray < plan_.rayCount(); ++ray)
        firstLags_.push_back(firstLags_.back() + raySize * plan_.order(ray).laggedPoints.size());
    laggedValues_.resize(firstLags_.back());
    stateSize_ += laggedValues_.size();
}

double* BoundaryRows::inflow(std::size_t row, int ray)
{
    const Point& point = points_[row];
    return values(point.kind == Kind::cyclic ? point.source : row,
                  point.kind == Kind::mirror ? plan_.image(ray, point.source) : ray);
}

template <class Real>
void BoundaryRows::inject(int ray, Pass pass, double scale, Real* traces)
{
    for (std::size_t row = 0; row < points_.size(); ++row)
    {
        if (row + 12 < points_.size() && enters(points_[row + 12], ray))
            __builtin_prefetch(inflow(row + 12, ray));
        const Point& point = points_[row];
        if (!enters(point, ray)) continue;

        // The row keeps what the sweep has used.
        double* const own = values(row, ray);
        if (pass == Pass::first && point.kind == Kind::diffuse && emitted_[row] != 0)
            for (int s = 0; s < raySize; ++s) own[s] *= wanted_[row] / emitted_[row];
        if (pass != Pass::observing && inflow(row, ray) != own)
            std::copy_n(inflow(row, ray), raySize, own);
        for (int s = 0; s < raySize; ++s)
            traces[std::size_t(point.number) * raySize + s] = Real(scale * own[s]);
    }

    const double* value = laggedValues_.data() + firstLags_[ray];
    for (const std::size_t point : plan_.order(ray).laggedPoints)
        for (int s = 0; s < raySize; ++s) traces[point * raySize + s] = Real(scale * *value++);
}

template <class Real>
void BoundaryRows::collect(int ray, double scale, const Real* traces)
{
    const double unit = 1 / scale;
    for (std::size_t row = 0; row < points_.size(); ++row)
    {
        if (row + 12 < points_.size() && !enters(points_[row + 12], ray))
            __builtin_prefetch(values(row + 12, ray));
        if (enters(points_[row], ray)) continue;
        double* const own = values(row, ray);
        for (int s = 0; s < raySize; ++s)
            own[s] = unit * traces[std::size_t(points_[row].number) * raySize + s];
    }

    double* value = laggedValues_.data() + firstLags_[ray];
    for (const std::size_t point : plan_.order(ray).laggedPoints)
        for (int s = 0; s < raySize; ++s) *value++ = unit * traces[point * raySize + s];
}

template void BoundaryRows::inject(int, Pass, double, float*);
template void BoundaryRows::inject(int, Pass, double, double*);
template void BoundaryRows::collect(int, double, const float*);
template void BoundaryRows::collect(int, double, const double*);

void BoundaryRows::emitAt(int face, int q)
{
    const std::size_t row = firstRows_[face] + q;
    const Point& point = points_[row];
    if (point.kind == Kind::turned) return turned_.emit(face, q, values(row, 0));
    if (point.kind == Kind::mirror || point.kind == Kind::cyclic || point.kind == Kind::processor)
    {
        for (int ray = 0; ray < plan_.rayCount(); ++ray)
            if (enters(point, ray))
                std::copy_n(point.kind == Kind::processor
                                ? received_[row] + std::size_t(ray) * raySize
                                : inflow(row, ray),
                            raySize, values(row, ray));
        return;
    }

    BoundaryState state = conditions_[face].at(space_.faceRule(face).points[q]);
    if (molecules_) state.molecules = &molecules_->rows_[row * grid_.size()];
    models_[omp_get_thread_num()][space_.mesh().faces[face].patch]->emit(point.normal, state,
                                                                         values(row, 0));
    if (point.kind != Kind::diffuse) return;

    const double *const f = values(row, 0), *const flow = grid_.invariantWeights() + grid_.size();
    const std::size_t length = grid_.size();
    const double nx = point.normal.x(), ny = point.normal.y(), nz = point.normal.z();
    double flux = 0;
#pragma omp simd reduction(+ : flux)
    for (std::size_t v = 0; v < length; ++v)
    {
        const double carried = nx * flow[v] + ny * flow[length + v] + nz * flow[2 * length + v];
        flux += (std::abs(carried) - carried) * f[v];
    }
    wanted_[row] = emitted_[row] = flux / 2;
}

Eigen::MatrixXd BoundaryRows::emitAndCompare(const double* tests, int count)
{
    const std::size_t length = grid_.size();
    exchange_.swap([&](int face) { return space_.faceRule(face).size() * length; },
                   [&](int face) { return rowsOf(face); },
                   [&](int face, const double* rows)
                   {
                       for (int q = 0; q < space_.faceRule(face).size(); ++q)
                           received_[firstRows_[face] + q] = rows + q * length;
                   });
    turned_.take([&](int face, double* rows)
                 { std::copy_n(rowsOf(face), space_.faceRule(face).size() * length, rows); });

    Eigen::MatrixXd changes = Eigen::MatrixXd::Zero(count, Eigen::Index(points_.size()));

#pragma omp parallel num_threads(models_.size())
    {
        AlignedVector<double> before(length);
        const double *cx = grid_.component(0), *cy = grid_.component(1), *cz = grid_.component(2);

#pragma omp for schedule(dynamic, 16)
        for (const int face : faces_)
        {
            for (int q = 0; q < space_.faceRule(face).size() && lags(face); ++q)
            {
                const std::size_t row = firstRows_[face] + q;
                const double* const f = values(row, 0);
                if (tests) std::copy_n(f, length, before.data());
                emitAt(face, q);
                if (!tests) continue;

                const Vector n = points_[row].normal;
                for (std::size_t v = 0; v < length; ++v)
                    before[v] =
                        (before[v] - f[v]) * (n.x() * cx[v] + n.y() * cy[v] + n.z() * cz[v]);
                dotRows(tests, count, before.data(), length, changes.col(Eigen::Index(row)).data());
            }
        }
    }
    return changes;
}

void BoundaryRows::emitFromOpenings()
{
#pragma omp parallel for schedule(static) num_threads(models_.size())
    for (const int face : faces_)
        for (int q = 0; q < space_.faceRule(face).size() && !lags(face); ++q) emitAt(face, q);
}

void BoundaryRows::guessLaggedPoints(const std::function<void(int, double*)>& fillRow)
{
    // Sorted by point, so that each cell's row is made once.
    std::vector<std::tuple<int, int, std::size_t>> lags;
    for (int ray = 0; ray < plan_.rayCount(); ++ray)
        for (const int point : plan_.order(ray).laggedPoints)
            lags.emplace_back(point, ray, lags.size() * raySize);
    std::sort(lags.begin(), lags.end());

    AlignedVector<double> row(grid_.size());
    int face = -1;
    for (const auto& [point, ray, at] : lags)
    {
        if (point >= space_.firstPoint(face + 1))
        {
            while (point >= space_.firstPoint(face + 1)) ++face;
            fillRow(space_.mesh().faces[face].owner, row.data());
        }
        std::copy_n(&row[std::size_t(ray) * raySize], raySize, &laggedValues_[at]);
    }
}

void BoundaryRows::scale(const std::vector<double>& factors)
{
#pragma omp parallel for schedule(static)
    for (const int face : faces_)
    {
        const double factor = factors[space_.mesh().cellRegions[space_.mesh().faces[face].owner]];
        for (std::size_t row = firstRows_[face];
             row < firstRows_[face] + space_.faceRule(face).size(); ++row)
        {
            for (std::size_t v = 0; v < grid_.size(); ++v) rows_[row * grid_.size() + v] *= factor;
            wanted_[row] = emitted_[row] *= factor;
        }
    }
}

// Calls visit(place in the state, value, weight).
template <class Visit>
void BoundaryRows::forEachStateValue(Visit visit)
{
    const double unitFlux = std::sqrt(grid_.settings().spherical.theta / (2 * M_PI));
    const auto visitRay = [&](std::size_t at, double* f, int point, int ray)
    {
        for (int s = 0; s < raySize; ++s)
            visit(at + s, f[s], pointWeights_[point] * velocityWeights_[ray * raySize + s]);
    };

#pragma omp parallel for schedule(dynamic, 16)
    for (const int face : faces_)
    {
        for (std::size_t row = firstRows_[face];
             lags(face) && row < firstRows_[face] + space_.faceRule(face).size(); ++row)
        {
            const Point& point = points_[row];
            std::size_t at = firstStates_[row];
            if (point.kind == Kind::diffuse)
                visit(at, wanted_[row], pointWeights_[point.number] / unitFlux);
            for (int ray = 0; ray < plan_.rayCount() && point.kind != Kind::diffuse; ++ray)
            {
                if (!lagged(point, ray)) continue;
                visitRay(at, inflow(row, ray), point.number, ray);
                at += raySize;
            }
        }
    }

    std::size_t at = 0;
    for (int ray = 0; ray < plan_.rayCount(); ++ray)
    {
        for (const int point : plan_.order(ray).laggedPoints)
        {
            visitRay(stateSize_ - laggedValues_.size() + at, &laggedValues_[at], point, ray);
            at += raySize;
        }
    }
}

void BoundaryRows::pack(double* state)
{
    forEachStateValue([state](std::size_t at, const double& value, double weight)
                      { state[at] = weight * value; });
}

void BoundaryRows::unpack(const double* state)
{
    forEachStateValue([state](std::size_t at, double& value, double weight)
                      { value = state[at] / weight; });
}

std::size_t BoundaryRows::bytesSent() const
{
    return sizeof(double) * grid_.size()
           * std::count_if(points_.begin(), points_.end(),
                           [](const Point& point) { return point.kind == Kind::processor; });
}

} // namespace dgfs
