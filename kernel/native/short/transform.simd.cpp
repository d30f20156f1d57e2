// With y = x^kLanes, a number is a polynomial in y whose coefficients are vectors. So the lane transform's
// own passes take it as far as blocks of one vector. Then kLanes blocks are transposed, and each is squared
// in a lane.
#include "lanes/convolution.hpp"
#include "lanes/pairs.hpp"
#include "short/chains.hpp"
#include "short/short.hpp"

namespace prothgrid::PROTHGRID_ISA {
namespace lanewise {
namespace {

/// Takes the last pass between vectors, and puts each of its blocks in a lane.
[[maybe_unused]] PROTHGRID_INLINE Tile opened(const Complex* points, const lanes::Twiddle* twiddles) {
  Tile tile;
  forwardButterfly<kLanes>(
      twiddles, [&](std::size_t r) PROTHGRID_LAMBDA { return loaded(points[r]); }, tile.writer());
  tile.flip();
  return tile;
}

/// A real block of one vector, directly: the real parts modulo x^kLanes − 1, and the others modulo
/// x^kLanes + 1.
[[maybe_unused]] PROTHGRID_INLINE Vec wrappedProduct(Vec a, Vec b, double sign) {
  double wrapped[2 * kLanes];
  storeVec(wrapped, b * sign);
  storeVec(wrapped + kLanes, b);
  Vec sum = b * a[0];
  PROTHGRID_UNROLL
  for (std::size_t i = 1; i < kLanes; i++) sum = mulAdd(loadVec(wrapped + kLanes - i), broadcast(a[i]), sum);
  return sum;
}

/// All that lies between two carries. A block of one vector is squared as Count pairs.
template <std::size_t Count>
class Convolution {
 public:
  Convolution(const brief::Shape& shape, bool cyclic, std::size_t firstPass)
      : schedule_(lanes::scheduleFor(*shape.length, cyclic)),
        firstPass_(firstPass),
        twiddles_(schedule_->points / kLanes * Count) {
    const auto whole = lanes::scheduleFor(*shape.whole, cyclic);
    for (std::size_t block = 0; block < schedule_->points; block++) {
      for (std::size_t r = 0; r < Count; r++) {
        Complex& twiddle = twiddles_[block / kLanes * Count + r];
        twiddle.re[block % kLanes] = whole->pairs[block * Count + r].cos;
        twiddle.im[block % kLanes] = whole->pairs[block * Count + r].sin;
      }
    }
  }

  const lanes::Schedule& schedule() const { return *schedule_; }
  double gain() const { return static_cast<double>(schedule_->points * Count); }

  /// Multiplies x by `other`, which is overwritten, or else by itself.
  template <bool HasOther>
  __attribute__((noinline)) void run(Vec* x, Vec* other) const {
    const lanes::Schedule& schedule = *schedule_;
    const lanes::Pass* first = &schedule.passes[firstPass_];
    const lanes::Pass* last = &schedule.passes.back();
    for (const lanes::Pass* pass = first; pass != last; pass++) {
      forwardPass(schedule, *pass, x);
      if constexpr (HasOther) forwardPass(schedule, *pass, other);
    }
    const std::size_t start = schedule.cyclic ? 1 : 0;
    if (schedule.cyclic) runRealTile<HasOther>(x, HasOther ? other : x);
    const lanes::Twiddle* shared = last->twiddles.data() + start * (kLanes - 1);
    const Complex* own = twiddles_.data() + start * Count;
    const std::uint32_t* end = schedule.offsets.data() + schedule.points;
    for (const std::uint32_t* offset = schedule.offsets.data() + start * kLanes; offset != end;
         offset += kLanes, shared += kLanes - 1, own += Count) {
      Complex* points = opaque(reinterpret_cast<Complex*>(x + *offset));
      Tile tile = opened(points, shared);
      multiplyTile<HasOther>(tile, own, [&]() PROTHGRID_LAMBDA {
        return opened(reinterpret_cast<Complex*>(other + *offset), shared);
      });
      inverseButterfly<kLanes>(opaque(shared), tile.reader(),
                               [&](std::size_t r, Complex z) PROTHGRID_LAMBDA { write(points[r], z); });
    }
    for (const lanes::Pass* pass = last; pass != first;) inversePass(schedule, *--pass, x);
  }

 private:
  /// Leaves a block in each row again.
  template <bool HasOther, typename GetOther>
  static PROTHGRID_INLINE void multiplyTile(Tile& tile, const Complex* own, GetOther getOther) {
    const auto twiddle = [&](std::size_t r) PROTHGRID_LAMBDA { return read(own[r]); };
    Pairs<Count> pairs(twiddle, tile.reader());
    if constexpr (HasOther) {
      const Tile second = getOther();
      pairs.multiply(twiddle, Pairs<Count>(twiddle, second.reader()));
    } else {
      pairs.square(twiddle);
    }
    pairs.join(twiddle, tile.writer());
    tile.flip();
  }

  /// The first tile of a cyclic transform. What its lane makes of the real block is thrown away.
  template <bool HasOther>
  PROTHGRID_INLINE void runRealTile(Vec* x, Vec* other) const {
    const lanes::Pass& last = schedule_->passes.back();
    const auto tileOf = [&](Vec* element) PROTHGRID_LAMBDA {
      forwardRealBlock(*schedule_, last, element);
      Tile tile;
      PROTHGRID_UNROLL
      for (std::size_t i = 0; i < 2 * kLanes; i++) tile.at(i / 2, i % 2) = element[i];
      tile.flip();
      return tile;
    };
    Tile tile = tileOf(x);
    multiplyTile<HasOther>(tile, twiddles_.data(), [&]() PROTHGRID_LAMBDA { return tileOf(other); });
    PROTHGRID_UNROLL
    for (std::size_t i = 0; i < 2 * kLanes; i++)
      x[i] = i < 2 ? wrappedProduct(x[i], other[i], i == 0 ? 1 : -1) * (Count / 2.0) : tile.at(i / 2, i % 2);
    inverseRealBlock(*schedule_, last, x);
  }

  std::shared_ptr<const lanes::Schedule> schedule_;
  std::size_t firstPass_;
  /// Those of `Pairs`, for each tile.
  Aligned<Complex> twiddles_;
};

/// An element holds x/k, weighted, as the carries leave it.
template <std::size_t Count, typename Carries>
class Short final : public Transform {
 public:
  Short(const Form& form, const brief::Shape& shape)
      : form_(form),
        words_(shape.words),
        convolution_(shape, form.c < 0, Carries::kFusedPasses),
        positions_(form.k, form.n, shape.words, form.b),
        carries_(form, positions_, convolution_.schedule(),
                 DoubleDouble{static_cast<double>(form.k)} / convolution_.gain(), shape.rounds),
        scratch_(elementSize()) {}

  std::size_t elementSize() const override { return convolution_.schedule().offsets.back() * kLanes; }

  void load(double* out, const std::vector<Limbs>& values) override {
    positions_.load(values.at(0), form_, scratch_.data(), 1, words_);
    std::memset(out, 0, elementSize() * sizeof(double));
    carries_.fromDigits(vectorsOf(out), vectorsOf(scratch_.data()));
  }

  std::vector<Limbs> store(const double* x) override {
    carries_.toDigits(vectorsOf(scratch_.data()), vectorsOf(x), sumFactor());
    return {positions_.store(scratch_.data(), 1, words_, form_)};
  }

  void add(double* out, const double* a, const double* b) override { combine(out, a, 1, b); }
  void subtract(double* out, const double* a, const double* b) override { combine(out, a, -1, b); }

  double multiply(double* out, const double* a, const double* b) override {
    Vec* other = copied(scratch_.data(), b);
    convolution_.template run<true>(copied(out, a), other);
    return carries_.template carry<true>(vectorsOf(out), 1, true);
  }

  double square(double* out, const double* x, std::uint64_t times) override {
    return squareAndScale(out, x, times, nullptr);
  }

  double squareSampled(double* out, const double* x, std::uint64_t times) override {
    return squareAndScaleSampled(out, x, times, nullptr);
  }

  std::uint32_t largestMultiplier() const override {
    return Carries::kTakesMultiplier ? lanes::kLargestMultiplierInBase : lanes::kLargestMultiplier;
  }

  double squareAndScale(double* out, const double* x, std::uint64_t times,
                        const std::uint32_t* multipliers) override {
    Vec* state = copied(out, x);
    double worst = 0;
    for (std::uint64_t i = 0; i < times; i++) worst = std::max(worst, step<true>(state, multipliers, i));
    return worst;
  }

  double squareAndScaleSampled(double* out, const double* x, std::uint64_t times,
                               const std::uint32_t* multipliers) override {
    Vec* state = copied(out, x);
    for (std::uint64_t i = 0; i + 1 < times; i++) step<false>(state, multipliers, i);
    return step<true>(state, multipliers, times - 1);
  }

 private:
  /// One squaring. `multipliers` may be null.
  template <bool Watched>
  PROTHGRID_INLINE double step(Vec* x, const std::uint32_t* multipliers, std::uint64_t index) const {
    const std::uint32_t multiplier = multipliers == nullptr ? 1 : multipliers[index];
    convolution_.template run<false>(x, nullptr);
    if constexpr (Carries::kTakesMultiplier) {
      return carries_.template carry<Watched>(x, 1, true, multiplier);
    } else {
      const double roundOff = carries_.template carry<Watched>(x, 1, true);
      if (multiplier == 1) return roundOff;
      return std::max(roundOff, carries_.template carry<true>(x, sumFactor() * multiplier, false));
    }
  }

  /// Takes the scale of a product out of the unweights.
  double sumFactor() const {
    return convolution_.gain() / static_cast<double>(form_.k * (Carries::kFusedPasses == 0 ? 1 : kLanes));
  }

  Vec* copied(double* out, const double* x) const {
    if (out != x) std::memcpy(out, x, elementSize() * sizeof(double));
    return vectorsOf(out);
  }

  void combine(double* out, const double* a, double sign, const double* b) {
    for (std::size_t i = 0, size = elementSize() / kLanes; i < size; i++)
      vectorsOf(out)[i] = mulAdd(vectorsOf(b)[i], broadcast(sign), vectorsOf(a)[i]);
    carries_.template carry<true>(vectorsOf(out), sumFactor(), false);
  }

  Form form_;
  std::size_t words_;
  Convolution<Count> convolution_;
  lanes::Positions positions_;
  Carries carries_;
  Aligned<double> scratch_;
};

/// Two lanes leave no pairs to split a block into. No shape is offered for them.
template <std::size_t Lanes>
std::unique_ptr<Transform> makeShort([[maybe_unused]] const Form& form,
                                     [[maybe_unused]] const brief::Shape& shape) {
  if constexpr (Lanes == 4) {
    if (shape.chained && form.c < 0)
      return std::make_unique<Short<Lanes / 2, ChainedCarries<true>>>(form, shape);
    if (shape.chained) return std::make_unique<Short<Lanes / 2, ChainedCarries<false>>>(form, shape);
  }
  if constexpr (Lanes >= 4) {
    if (form.b != 2) return std::make_unique<Short<Lanes / 2, NeighbourCarries<true>>>(form, shape);
    return std::make_unique<Short<Lanes / 2, NeighbourCarries<false>>>(form, shape);
  }
  return nullptr;
}

}  // namespace
}  // namespace lanewise

std::optional<brief::Shape> shortShape(const Form& form, int headroom) {
  return brief::shapeFor(form, headroom, kLanes);
}

std::unique_ptr<Transform> makeShortTransform(const Form& form, const brief::Shape& shape) {
  return lanewise::makeShort<kLanes>(form, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA
