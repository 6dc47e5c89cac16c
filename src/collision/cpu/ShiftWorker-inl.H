// The gain term by real shifts.
//
// Split a shift into its even and odd part along each axis, and let F_p be the part of f that is
// odd along the axes in the set p. Over the mirror images s of a direction, weighted by a harmonic
// that is odd along the axes in the set h, f(c + s) g(c - s) sums to
//
//     the sum over p of (-1)^|p| F_(p xor h) G_p.
//
// So a whole orbit shares its transforms. One plane of vectors is shifted along its first axis,
// then line by line along its second, and each line is multiplied while it is still in the
// first-level cache.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_SHIFT_WORKER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_SHIFT_WORKER_INL
#undef DGFS_SHIFT_WORKER_INL
#else
#define DGFS_SHIFT_WORKER_INL
#endif

#include "collision/CollisionBackend.H"
#include "collision/cpu/CubeTransforms-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <class T>
class ShiftWorker : public CollisionWorker
{
public:
    ShiftWorker(const ShiftTables<T>& tables, bool evenInZ)
        : tables_(tables), line_(tables.line), n_(line_.size()), cubes_(tables, evenInZ),
          lineSize_(roundUp(n_, lanes) * lanes), sum_(cubes_.newCube()), planes_(n_, 8),
          products_(tables.harmonics.size(), cubes_.newCube()), parts_(16 * lineSize_),
          product_(lineSize_), zeros_(lineSize_), backgroundModes_(3 * lineSize_),
          backgroundParts_(6 * lineSize_), backgroundLanes_(2 * lineSize_)
    {
        for (int i = 0; i < 2; ++i)
        {
            inputs_[i] = cubes_.newAnalysed();
            movedSlices_[i] = {cubes_.newCube(), cubes_.newCube()};
        }
    }

    void evaluate(const CollisionBatch& batch) override
    {
        const std::size_t size = std::size_t(n_) * n_ * n_;
        inputCount_ = batch.g ? 2 : 1;
        hasBackground_ = batch.background != nullptr;
        for (std::size_t point = 0; point < std::size_t(batch.count); ++point)
        {
            cubes_.analyse(batch.f + point * size, inputs_[0]);
            if (batch.g) cubes_.analyse(batch.g + point * size, inputs_[1]);
            cubes_.synthesise(inputs_[inputCount_ - 1].spectrum, tables_.lossFilter.data(),
                              batch.frequency + point * size);
            if (hasBackground_)
            {
                analyseBackground(batch.background + point * 3 * n_);
                cubes_.synthesise(sum_, tables_.lossFilter.data(),
                                  batch.backgroundFrequency + point * size);
            }

            std::fill(sum_.at(0, 0), sum_.at(cubes_.blocks(1), 0), T(0));
            for (std::size_t radius = 0; radius < tables_.gainFilters.size(); ++radius)
            {
                for (const Orbit& orbit : tables_.orbits) addOrbit(orbit, orbit.shifts[radius]);
                for (std::size_t h = 0; h < products_.size(); ++h)
                {
                    const auto& harmonic = tables_.harmonics[h];
                    cubes_.drain(products_[h], harmonic,
                                 tables_.gainFilters[radius][harmonic.degree / 2].data(), sum_);
                }
            }
            cubes_.synthesise(sum_, nullptr, batch.gain + point * size);
        }
    }

private:
    using Cube = LaneCube<T>;
    using D = typename Cube::D;
    using V = typename Cube::V;
    using Orbit = typename ShiftTables<T>::Orbit;
    using Shift = typename ShiftTables<T>::Shift;
    using Shifts = std::array<Shift, 3>;
    static constexpr std::size_t lanes = Cube::lanes;

    // A line of the grid: the block of the lane axis, and the point of the axis shifted first.
    struct Place
    {
        std::array<int, 3> axes; // lanes, first, second
        int laneParts, block, point;
    };

    static std::array<const T*, 2> factorsOf(const Shift& shift)
    {
        return {shift[0].data(), shift[1].data()};
    }

    // The bits of p are the parities along the lane axis (4), the first axis (2) and the second
    // (1).
    T* part(int input, int p) { return parts_.data() + (8 * input + p) * lineSize_; }

    T* backgroundPart(int axis, int odd)
    {
        return backgroundParts_.data() + (2 * axis + odd) * lineSize_;
    }

    // Keeps the spectra of the three factors, alike in every lane, and leaves that of M in sum_.
    void analyseBackground(const double* factors)
    {
        const D d;
        for (int axis = 0; axis < 3; ++axis)
        {
            for (int j = 0; j < n_; ++j)
                hn::Store(hn::Set(d, T(factors[axis * n_ + j])), d, part(0, 0) + j * lanes);
            line_.analyse(part(0, 0), false, &backgroundModes_[axis * lineSize_], lanes);
        }
        for (int y = 0; y < n_; ++y) backgroundLanes_[y] = backgroundModes_[lineSize_ + y * lanes];
        for (int block = 0; block < cubes_.blocks(1); ++block)
        {
            for (int x = 0; x < n_; ++x)
            {
                const V across = hn::Load(d, &backgroundLanes_[block * lanes])
                                 * hn::Load(d, &backgroundModes_[x * lanes]);
                for (int z = 0; z < n_; ++z)
                    hn::Store(across * hn::Load(d, &backgroundModes_[2 * lineSize_ + z * lanes]), d,
                              sum_.at(block, x, z));
            }
        }
    }

    void shiftBackground(const Shifts& shifts, int laneAxis)
    {
        for (int odd = 0; odd < 2; ++odd)
        {
            for (int axis = 0; axis < 3; ++axis)
                line_.synthesise(&backgroundModes_[axis * lineSize_], odd != 0,
                                 shifts[axis][odd].data(), backgroundPart(axis, odd), lanes);
            for (int j = 0; j < n_; ++j)
                backgroundLanes_[odd * lineSize_ + j] =
                    2 * backgroundPart(laneAxis, odd)[j * lanes];
        }
    }

    // The factor of part p of 2 M that is constant along the line.
    HWY_INLINE V backgroundAcross(const Place& place, int p)
    {
        const D d;
        return hn::Load(d, &backgroundLanes_[(p >> 2) * lineSize_ + place.block * lanes])
               * hn::Load(d, backgroundPart(place.axes[1], p >> 1 & 1) + place.point * lanes);
    }

    void addOrbit(const Orbit& orbit, const Shifts& shifts)
    {
        const int a = orbit.laneAxis, first = orbit.firstAxis(), second = orbit.secondAxis();
        Place place{{a, first, second}, orbit.movesAlongLanes ? 2 : 1, 0, 0};
        if (hasBackground_) shiftBackground(shifts, a);
        for (int input = 0; input < inputCount_ && orbit.movesAlongLanes; ++input)
            for (int odd = 0; odd < 2; ++odd)
                cubes_.shiftAlongZ(inputs_[input].spectrum, shifts[2], odd,
                                   movedSlices_[input][odd]);

        for (place.block = 0; place.block < cubes_.blocks(a); ++place.block)
        {
            for (int input = 0; input < inputCount_; ++input)
            {
                for (int lanePart = 0; lanePart < place.laneParts; ++lanePart)
                {
                    const Cube& slices = orbit.movesAlongLanes ? movedSlices_[input][lanePart]
                                                               : inputs_[input].slices[a];
                    const int plane = 4 * input + 2 * lanePart;
                    line_.shift(slices.at(place.block, 0), factorsOf(shifts[first]),
                                {planes_.at(plane, 0), planes_.at(plane + 1, 0)}, planes_.pitch(),
                                {n_, slices.pitch(), lanes});
                }
            }
            for (place.point = 0; place.point < cubes_.extent(first); ++place.point)
            {
                if (inputCount_ > 1 || products_.size() > 1)
                    addGeneralProducts(orbit, shifts[second], place);
                else
                    addSquares(shifts[second], place);
            }
        }
    }

    // The common case: Q(f, f) with a kernel that does not depend on angle.
    HWY_INLINE void addSquares(const Shift& shift, const Place& place)
    {
        const bool inPlace = place.axes[0] == 0; // the lanes are those of the result
        T* const out = inPlace ? products_[0].at(place.block, place.point) : product_.data();
        HWY_ALIGN T across[2][lanes];
        ShiftedPair<T> pair{{}, factorsOf(shift), {across[0], across[1]}};
        if (hasBackground_)
            pair.along = {backgroundPart(place.axes[2], 0), backgroundPart(place.axes[2], 1)};
        for (int lanePart = 0; lanePart < place.laneParts; ++lanePart)
        {
            for (int i = 0; i < 2; ++i)
            {
                // Exchanging the two spectra changes the sign.
                const int plane = 2 * lanePart + (i ^ lanePart);
                pair.spectra[i] = planes_.at(plane, place.point);
                if (hasBackground_) hn::Store(backgroundAcross(place, 2 * plane), D(), across[i]);
            }
            line_.addSquares(pair, inPlace || lanePart > 0 ? out : zeros_.data(), out);
        }
        if (!inPlace) addProduct(1, place, products_[0]);
    }

    void addGeneralProducts(const Orbit& orbit, const Shift& shift, const Place& place)
    {
        const D d;
        const int partCount = 4 * place.laneParts,
                  other = inputCount_ > 1 || hasBackground_ ? 1 : 0;
        const std::size_t size = lineSize_, end = n_ * lanes;
        for (int input = 0; input < inputCount_; ++input)
            line_.shift(planes_.at(4 * input, place.point), factorsOf(shift),
                        {part(input, 0), part(input, 1)}, lanes,
                        {partCount / 2, planes_.blockStep(), 2 * size});
        for (int p = 0; p < partCount && hasBackground_; ++p)
        {
            const V across = backgroundAcross(place, p);
            const T *const along = backgroundPart(place.axes[2], p & 1), *const f = part(0, p);
            T* const g = part(1, p);
            for (std::size_t i = 0; i < end; i += lanes)
                hn::Store(hn::MulAdd(across, hn::Load(d, along + i), hn::Load(d, f + i)), d, g + i);
        }
        for (const int h : {0, 3, 5, 6})
        {
            if (h >= partCount) break;
            const T *const f = part(0, 0), *const g = part(other, 0);
            T* const out = product_.data();
            for (std::size_t i = 0; i < end; i += lanes)
            {
                const auto term = [&](int p) HWY_ATTR
                { return hn::Load(d, f + (p ^ h) * size + i) * hn::Load(d, g + p * size + i); };
                V sum = term(0) - term(1) - term(2) + term(3);
                if (partCount == 8) sum = sum - term(4) + term(5) + term(6) - term(7);
                hn::Store(sum, d, out + i);
            }
            const int oddAxes = (h >> 2) << place.axes[0] | (h >> 1 & 1) << place.axes[1]
                                | (h & 1) << place.axes[2];
            for (std::size_t i = 0; i < products_.size(); ++i)
                if (tables_.harmonics[i].oddAxes == oddAxes && orbit.weights[i] != 0)
                    addProduct(orbit.weights[i], place, products_[i]);
        }
    }

    // Adds the line in product_ to values in the layout (x; z, y).
    HWY_INLINE void addProduct(T weight, const Place& place, Cube& values)
    {
        const D d;
        const T* const in = product_.data();
        if (place.axes[0] == 0)
        {
            T* const out = values.at(place.block, place.point);
            for (std::size_t i = 0, end = n_ * lanes; i < end; i += lanes)
                hn::Store(hn::MulAdd(hn::Set(d, weight), hn::Load(d, in + i), hn::Load(d, out + i)),
                          d, out + i);
            return;
        }
        const bool alongY = place.axes[0] == 1;
        T* out = alongY ? values.at(0, place.point, place.block * lanes)
                        : values.at(0, place.block * lanes, place.point);
        const std::size_t stride = alongY ? lanes : values.pitch(), blockStep = values.blockStep();
        for (std::size_t i = 0, end = lineSize_; i < end; i += lanes * lanes, out += blockStep)
            Cube::template transpose<true>(in + i, out, stride, weight);
    }

    const ShiftTables<T>& tables_;
    const LineTransforms<T>& line_;
    int n_;
    CubeTransforms<T> cubes_;
    std::size_t lineSize_;
    int inputCount_ = 1;
    bool hasBackground_ = false;

    std::array<typename CubeTransforms<T>::Analysed, 2> inputs_;
    std::array<std::array<Cube, 2>, 2> movedSlices_; // [input][parity along z]
    Cube sum_, planes_;
    std::vector<Cube> products_; // of one radius, for each harmonic
    AlignedVector<T> parts_, product_, zeros_, backgroundModes_, backgroundParts_, backgroundLanes_;
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
