#include "foam/output/PatchLoads.H"
#include "foam/files/Messages.H"
#include "solver/discrete/DiscreteGas.H"

#include "Time.H"

#include <filesystem>
#include <sstream>

namespace dgfs
{

namespace
{

// Leaves the values as they are, unless the table has a whole row for the time.
bool readRow(const std::filesystem::path& table, const std::string& time,
             Eigen::Ref<Eigen::VectorXd> values)
{
    std::ifstream file(table);
    for (std::string line; std::getline(file, line);)
    {
        if (line.rfind(time + '\t', 0) != 0) continue;
        std::istringstream text(line.substr(time.size()));
        Eigen::VectorXd row(values.size());
        for (double& value : row) text >> value;
        if (!text) return false;
        values = row;
        return true;
    }
    return false;
}

} // namespace

PatchLoads::PatchLoads(const Foam::Time& time, const CaseMesh& caseMesh, const GasProperties& gas)
    : time_(time), caseMesh_(caseMesh), mass_(gas.mass()), species_(gas.names()),
      folder_(time.globalPath() + "/postProcessing/patchLoads/" + time.timeName())
{
}

std::ofstream& PatchLoads::table(const std::string& patch)
{
    std::ofstream& file = tables_[patch];
    if (file.is_open()) return file;

    std::filesystem::create_directories(folder_);
    file.open(folder_ + "/" + patch + ".dat");
    file.precision(10);
    file << "# What the gas does to the patch, in SI units. The moment is about the origin. The "
            "heat is in the frame of a\n"
            "# moving wall, and the energy in that of the mesh. Mass, heat and energy count as "
            "they leave the gas.\n"
            "# time";
    for (const std::string& name : columns()) file << ' ' << name;
    file << '\n';
    return file;
}

std::vector<std::string> PatchLoads::columns() const
{
    std::vector<std::string> names{"area", "Fx", "Fy",   "Fz",     "Mx",
                                   "My",   "Mz", "heat", "energy", "massFlow"};
    for (const std::string& name : species_) names.push_back("massFlow_" + name);
    return names;
}

Eigen::MatrixXd PatchLoads::measure(DiscreteGas& gas) const
{
    const std::vector<Patch>& patches = gas.problem.patches;
    const std::vector<FaceResult>& faces = gas.boundaryFluxes();
    const int shared = gas.problem.sharedPatchCount();

    // The middle of the mesh along its empty directions, which the solver's coordinates leave out.
    const Foam::point middle = caseMesh_.middle();
    const Foam::vector offset = middle - caseMesh_.toCase(caseMesh_.position(middle));

    Eigen::MatrixXd sums =
        Eigen::MatrixXd::Zero(speciesRow + Eigen::Index(species_.size()), shared);
    for (std::size_t f = 0; f < caseMesh_.faceLabels().size(); ++f)
    {
        const Face& face = gas.problem.mesh.faces[f];
        if (face.patch < 0 || patches[face.patch].coupled()) continue;
        const FaceResult& result = faces[f];
        const Foam::vector force = mass_ * caseMesh_.toCase(result.flux.segment<3>(1));
        const Foam::vector moment =
            mass_ * caseMesh_.axes().handedness() * caseMesh_.toCase(result.angularFlux)
            + (offset ^ force);
        const double work = patches[face.patch].kind == PatchKind::wall ? result.work : 0;
        for (int s = 0; s < int(species_.size()); ++s)
            sums(speciesRow + s, face.patch) +=
                mass_ * (result.speciesFlows.empty() ? result.flux[0] : result.speciesFlows[s]);
        sums.col(face.patch).head<speciesRow>() += Eigen::Matrix<double, speciesRow, 1>(
            face.area.norm(), force.x(), force.y(), force.z(), moment.x(), moment.y(), moment.z(),
            mass_ * (result.flux[4] - work), mass_ * result.flux[4], mass_ * result.flux[0]);
    }
    gas.ranks.sum(sums.data(), int(sums.size()));
    return sums;
}

void PatchLoads::recall(const DiscreteGas& gas, Eigen::MatrixXd& loads) const
{
    namespace fs = std::filesystem;
    const fs::path starts = fs::path(folder_).parent_path();
    if (!Foam::Pstream::master()) loads.setZero();
    for (int patch = 0; patch < loads.cols() && Foam::Pstream::master(); ++patch)
    {
        // An older run may have passed the same time.
        auto newest = fs::file_time_type::min();
        std::error_code missing;
        for (const fs::directory_entry& start : fs::directory_iterator(starts, missing))
        {
            const fs::path path = start.path() / (gas.problem.patches[patch].name + ".dat");
            const auto changed = fs::last_write_time(path, missing);
            if (changed > newest && readRow(path, time_.timeName(), loads.col(patch)))
                newest = changed;
        }
    }
    gas.ranks.sum(loads.data(), int(loads.size()));
}

void PatchLoads::record(DiscreteGas& gas)
{
    const Eigen::MatrixXd sums = measure(gas);

    const Eigen::VectorXd total = sums.rowwise().sum();
    Foam::Info << "Net outflow: mass = " << total[massFlowRow]
               << " kg/s, energy = " << total[energyRow]
               << " W, momentum = " << Foam::vector(total[1], total[2], total[3]) << " N"
               << Foam::endl;
    if (const Vector& g = gas.problem.acceleration; !g.isZero(0))
    {
        Invariants whole = Invariants::Zero();
        for (int cell = 0; cell < gas.space.cellCount(); ++cell)
            whole += mass_ * gas.space.nodeVolumes(cell).sum() * gas.cellInvariants()[cell];
        gas.ranks.sum(whole.data(), 5);
        Foam::Info << "Body force: work = " << g.dot(whole.segment<3>(1))
                   << " W, force = " << caseMesh_.toCase(whole[0] * g) << " N" << Foam::endl;
    }
    for (int patch = 0; patch < sums.cols() && Foam::Pstream::master(); ++patch)
    {
        if (sums(0, patch) == 0) continue;
        std::ofstream& file = table(gas.problem.patches[patch].name);
        file << time_.timeName();
        for (const double value : sums.col(patch)) file << '\t' << value;
        if (!(file << '\n' << std::flush) && !warned_)
        {
            warn("The loads cannot be written in " + folder_ + ": is the disk full?");
            warned_ = true;
        }
    }
}

} // namespace dgfs
