#include "solver/moments/MomentSystem.H"
#include "solver/moments/CellPartition.H"

namespace dgfs
{

using Matrix = Eigen::MatrixXd;

// One thread's work on the rows of one cell.
class MomentSystem::Assembler
{
public:
    explicit Assembler(const MomentSystem& system)
        : system_(system), gas_(system.gas_), length_(gas_.grid().size()), own_(gas_.grid()),
          other_(gas_.grid()), speeds_(length_), base_(length_), responses_(own_.size() * length_)
    {
        for (const Patch& patch : gas_.problem.patches)
            models_.push_back(newBoundaryModel(gas_.grid(), patch, gas_.problem.gas));
    }

    Subdomain assemble(int number)
    {
        const CellOperators& cell = gas_.transport().cells()[number];
        const int m = own_.size(), first = system_.firstUnknowns_[number];
        own_.set(system_.states_[number]);

        Matrix block = Matrix::Zero(cell.size * m, cell.size * m), collisions = Matrix::Zero(m, m);
        for (int a = 0; a < m; ++a)
            collisions(a, a) =
                system_.absorption_
                + GradBasis::relaxation(a) * std::max(system_.rates_[number], system_.leastRate_);
        addProduct(block, cell.mass.dense(cell.size), collisions);
        for (std::size_t d = 0; d < cell.stiffness.size(); ++d)
            addProduct(block, -cell.stiffness[d].dense(cell.size),
                       own_.project(gas_.grid().component(int(d)), own_.trials()));

        Subdomain rows;
        for (int s = 0; s < int(cell.sides.size()); ++s) addSide(number, s, block, rows);
        append(rows.matrix, block, first, first);
        return rows;
    }

private:
    static void addProduct(Matrix& block, const Matrix& inSpace, const Matrix& inVelocity)
    {
        const Eigen::Index m = inVelocity.rows();
        for (Eigen::Index j = 0; j < inSpace.cols(); ++j)
            for (Eigen::Index i = 0; i < inSpace.rows(); ++i)
                if (inSpace(i, j) != 0)
                    block.block(i * m, j * m, m, m) += inSpace(i, j) * inVelocity;
    }

    static void append(Subdomain::Entries& entries, const Matrix& block, int firstRow,
                       int firstColumn)
    {
        const double negligible = 1e-13 * block.cwiseAbs().maxCoeff();
        for (int j = 0; j < block.cols(); ++j)
            for (int i = 0; i < block.rows(); ++i)
                if (std::abs(block(i, j)) > negligible)
                    entries.emplace_back(firstRow + i, firstColumn + j, block(i, j));
    }

    // The flux of the moments that the rows carry, with the velocities of one sign, or of both for
    // 0.
    Matrix flux(const Vector& normal, double sign, const double* rows)
    {
        for (std::size_t v = 0; v < length_; ++v)
        {
            const double speed = gas_.grid().velocity(v).dot(normal);
            speeds_[v] = speed * sign >= 0 ? speed : 0;
        }
        return own_.project(speeds_.data(), rows);
    }

    // How the whole trace on a boundary answers each trial function, by differences.
    const double* boundaryResponses(int cell, int face, const CellOperators::Facet& facet)
    {
        const BoundaryState state =
            gas_.conditions()[face].at(gas_.space.faceRule(face).points[facet.firstPoint]);
        BoundaryModel& model = *models_[gas_.problem.mesh.faces[face].patch];
        const double density = system_.states_[cell].density, small = 1e-5 * density;
        const double* const trials = own_.trials();
        for (std::size_t v = 0; v < length_; ++v) base_[v] = density * trials[v];
        model.emit(facet.normal, state, base_.data());
        for (std::size_t at = 0; at < responses_.size(); at += length_)
        {
            for (std::size_t v = 0; v < length_; ++v)
                responses_[at + v] = density * trials[v] + small * trials[at + v];
            model.emit(facet.normal, state, &responses_[at]);
            for (std::size_t v = 0; v < length_; ++v)
                responses_[at + v] = (responses_[at + v] - base_[v]) / small;
        }
        return responses_.data();
    }

    void addSide(int number, int s, Matrix& block, Subdomain& rows)
    {
        const std::vector<CellOperators>& cells = gas_.transport().cells();
        const CellOperators::Side& side = cells[number].sides[s];
        const int m = own_.size(), points = side.trace.rows(),
                  first = system_.firstUnknowns_[number];
        const auto found = system_.cuts_.find({number, s});
        const Cut* const cut = found == system_.cuts_.end() ? nullptr : &found->second;
        const bool boundary = !cut && side.neighbour < 0;
        if (!boundary) other_.setTrials(cut ? cut->otherState : system_.states_[side.neighbour]);

        const Matrix lift = side.lift.dense(points), trace = side.trace.dense(cells[number].size);
        const Matrix across = cut || boundary
                                  ? Matrix::Identity(points, points)
                                  : cells[side.neighbour].sides[side.neighbourSide].trace.dense(
                                      cells[side.neighbour].size);
        Matrix coupling = Matrix::Zero(block.rows(), across.cols() * m);
        for (const CellOperators::Facet& facet : side.facets)
        {
            const auto range = Eigen::seq(facet.firstPoint, facet.endPoint - 1);
            addProduct(block,
                       lift(Eigen::indexing::all, range) * trace(range, Eigen::indexing::all),
                       boundary ? flux(facet.normal, 0, boundaryResponses(number, side.face, facet))
                                : flux(facet.normal, 1, own_.trials()));
            if (!boundary)
                addProduct(coupling,
                           lift(Eigen::indexing::all, range) * across(range, Eigen::indexing::all),
                           flux(facet.normal, -1, other_.trials()));
        }

        if (cut)
        {
            Matrix outflow = Matrix::Zero(Eigen::Index(points) * m, block.cols());
            addProduct(outflow, trace, Matrix::Identity(m, m));
            append(rows.outflow, outflow, cut->own, first);
            append(rows.inflow, -coupling, first, cut->other);
        }
        else if (!boundary)
        {
            append(rows.matrix, coupling, first, system_.firstUnknowns_[side.neighbour]);
        }
    }

    const MomentSystem& system_;
    const StoredGas& gas_;
    std::size_t length_;
    GradBasis own_, other_;
    AlignedVector<double> speeds_, base_, responses_;
    std::vector<std::unique_ptr<BoundaryModel>> models_;
};

std::size_t MomentSystem::largestPart(int dimension)
{
    return dimension == 1 ? 1000000 : dimension == 2 ? 2400 : 450;
}

double MomentSystem::bytesPerNode(int dimension, int degree)
{
    return (dimension == 1 ? 6e3 : dimension == 2 ? 4e4 : 1.2e5) * (degree + 1);
}

MomentSystem::MomentSystem(const StoredGas& gas, const DomainSurvey& domain,
                           std::vector<GasState> states)
    : gas_(gas), size_(GradBasis::sizeOn(gas.grid())), states_(std::move(states)),
      parts_(states_.size()), firstUnknowns_(states_.size())
{
    // Viscosity at each cell's temperature, as a power between the two ends.
    double coldest = 1e300, hottest = 0, densest = 0;
    for (const GasState& state : states_)
    {
        coldest = std::min(coldest, state.theta);
        hottest = std::max(hottest, 1.01 * state.theta);
        densest = std::max(densest, state.density);
    }
    coldest = -gas.ranks.maxOf(-coldest);
    hottest = gas.ranks.maxOf(hottest);
    const double viscosity = gas.problem.gas.onlyKernel().viscosity(coldest),
                 power = std::log(gas.problem.gas.onlyKernel().viscosity(hottest) / viscosity)
                         / std::log(hottest / coldest);
    for (const GasState& state : states_)
        rates_.push_back(state.density * state.theta
                         / (viscosity * std::pow(state.theta / coldest, power)));

    // The totals of a closed domain make the system singular. A loss far slower than diffusion
    // across the domain removes that, and changes nothing else.

    const double diffusivity =
        std::min(viscosity / gas.ranks.maxOf(densest),
                 std::sqrt(coldest) * std::min(domain.gapBetweenWalls, domain.extent));
    absorption_ = 1e-2 * diffusivity / (domain.extent * domain.extent);

    // Without collisions, some of the moments hardly travel, and the system is nearly singular. In
    // the gas itself, the walls then end each molecule's flight. The factor was set on the
    // microchannel from Kn 0.2 to 10,000, where 6 to 12 take about the same iterations.
    leastRate_ = 8 * std::sqrt(coldest) / domain.gapBetweenWalls;

    // A shock can move almost freely, and the linear model holds for only a short way. In
    // supersonic flow the correction therefore looks ahead only one crossing of the domain.
    double fastest = 0;
    for (const GasState& state : states_)
        if (const double speed = state.velocity.head(domain.dimension).norm();
            speed * speed > state.theta)
            fastest = std::max(fastest, speed);
    absorption_ += gas.ranks.maxOf(fastest) / domain.extent;

    const std::vector<CellOperators>& cells = gas.transport().cells();
    for (const std::vector<int>& part :
         partitionCells(gas.problem.mesh, cells, largestPart(gas.problem.mesh.dimension)))
    {
        partSizes_.push_back(0);
        for (const int cell : part)
        {
            parts_[cell] = int(partSizes_.size()) - 1;
            firstUnknowns_[cell] = partSizes_.back();
            partSizes_.back() += cells[cell].size * size_;
        }
    }
    const int cutSize = numberCuts();
    exchangeCuts();

    std::vector<Subdomain> subdomains(partSizes_.size());
#pragma omp parallel
    {
        Assembler assembler(*this);
#pragma omp for schedule(dynamic) ordered
        for (int cell = 0; cell < int(cells.size()); ++cell)
        {
            const Subdomain rows = assembler.assemble(cell);
            Subdomain& whole = subdomains[parts_[cell]];
#pragma omp ordered
            {
                whole.size = partSizes_[parts_[cell]];
                for (const auto member :
                     {&Subdomain::matrix, &Subdomain::inflow, &Subdomain::outflow})
                    (whole.*member)
                        .insert((whole.*member).end(), (rows.*member).begin(),
                                (rows.*member).end());
            }
        }
    }
    solver_ = std::make_unique<SubdomainSolver>(std::move(subdomains), cutSize, gas.ranks);
}

int MomentSystem::numberCuts()
{
    const std::vector<CellOperators>& cells = gas_.transport().cells();
    int count = 0;
    for (int cell = 0; cell < int(cells.size()); ++cell)
    {
        for (int s = 0; s < int(cells[cell].sides.size()); ++s)
        {
            const CellOperators::Side& side = cells[cell].sides[s];
            if (side.neighbour >= 0
                    ? parts_[side.neighbour] == parts_[cell]
                    : !gas_.problem.patches[gas_.problem.mesh.faces[side.face].patch].coupled())
                continue;
            cutAt(cell, s).own = count;
            count += side.trace.rows() * size_;
        }
    }

    Eigen::VectorXd counts = Eigen::VectorXd::Zero(gas_.ranks.size());
    counts[gas_.ranks.rank()] = count;
    gas_.ranks.sum(counts.data(), gas_.ranks.size());
    for (auto& entry : cuts_) entry.second.own += int(counts.head(gas_.ranks.rank()).sum());
    return int(counts.sum());
}

void MomentSystem::exchangeCuts()
{
    // For each processor patch, by face.
    std::map<int, std::map<int, std::pair<int, Cut*>>> remote;
    for (auto& [place, cut] : cuts_)
    {
        const CellOperators::Side& side = gas_.transport().cells()[place.first].sides[place.second];
        if (side.neighbour < 0)
            remote[gas_.problem.mesh.faces[side.face].patch][side.face] = {place.first, &cut};
        else
            cut = {cut.own, cutAt(side.neighbour, side.neighbourSide).own, states_[side.neighbour]};
    }

    std::map<int, std::vector<double>> sent, received;
    for (const auto& [patch, faces] : remote)
    {
        for (const auto& entry : faces)
        {
            const GasState& state = states_[entry.second.first];
            sent[patch].insert(sent[patch].end(),
                               {double(entry.second.second->own), state.theta, state.velocity.x(),
                                state.velocity.y(), state.velocity.z()});
        }
        const Patch& link = gas_.problem.patches[patch];
        received[patch].resize(sent[patch].size());
        gas_.ranks.receive(link.otherRank, link.tag, received[patch].data(), sent[patch].size());
        gas_.ranks.send(link.otherRank, link.tag, sent[patch].data(), sent[patch].size());
    }
    gas_.ranks.wait();
    for (const auto& [patch, faces] : remote)
    {
        const double* values = received[patch].data();
        for (const auto& entry : faces)
        {
            Cut& cut = *entry.second.second;
            cut = {cut.own, int(values[0]), {1, Vector(values + 2), values[1]}};
            values += 5;
        }
    }
}

void MomentSystem::solve(Matrix& moments) const
{
    const std::vector<CellOperators>& cells = gas_.transport().cells();
    std::vector<Eigen::VectorXd> vectors(partSizes_.begin(), partSizes_.end());
    const auto inPart = [&](std::size_t c)
    { return Matrix::Map(&vectors[parts_[c]][firstUnknowns_[c]], size_, cells[c].size); };
    const auto atNodes = [&](std::size_t c)
    { return moments.middleCols(Eigen::Index(cells[c].firstNode), cells[c].size); };

    for (std::size_t c = 0; c < cells.size(); ++c)
        inPart(c) = atNodes(c) * cells[c].mass.dense(cells[c].size);
    solver_->solve(vectors);
    for (std::size_t c = 0; c < cells.size(); ++c) atNodes(c) = inPart(c);
}

} // namespace dgfs
