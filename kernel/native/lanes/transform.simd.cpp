#include "lanes/transform.hpp"

#include "lanes/convolution.hpp"
#include "lanes/lanes.hpp"

namespace prothgrid::PROTHGRID_ISA {
namespace lanewise {

LaneTransform::LaneTransform(const std::vector<Form>& forms, const lanes::Shape& shape)
    : forms_(forms),
      schedule_(lanes::scheduleFor(*shape.length, shape.cyclic)),
      wordDigits_(shape.wordDigits),
      firstPass_(shape.padded ? 0 : 1),
      digits_(shape.length->points * (shape.padded ? 1 : 2)),
      vectors_(schedule_->offsets.back()) {
  positions_.reserve(kLanes);
  for (const Form& form : forms) {
    if (wordDigits_ != 0) {
      positions_.emplace_back(1, wordDigits_, 1, form.b);
      continue;
    }
    positions_.emplace_back(shape.padded ? 1 : form.k, form.n, digits_ - shape.highWords, form.b);
    if (shape.padded) positions_.back().avoidAmbiguity(digits_ + shape.foldedHighWords);
  }
  while (positions_.size() < kLanes) positions_.push_back(positions_[0]);
}

Vec* LaneTransform::scratch() {
  if (scratch_.data() == nullptr) scratch_ = Aligned<double>(elementSize());
  return vectorsOf(scratch_.data());
}

Vec* LaneTransform::copied(double* out, const double* x) const {
  if (out != x) std::memcpy(out, x, vectors_ * sizeof(Vec));
  return vectorsOf(out);
}

void LaneTransform::load(double* out, const std::vector<Limbs>& values) {
  Vec* digits = scratch();
  if (forms_.size() < kLanes) std::memset(digits, 0, digits_ * sizeof(Vec));
  for (std::size_t lane = 0; lane < forms_.size(); lane++) {
    const Form& form = forms_[lane];
    positions_[lane].load(values[lane], form, scratch_.data() + lane, kLanes, digits_, movedDigits(form));
  }
  std::memset(out, 0, vectors_ * sizeof(Vec));
  fromDigits(vectorsOf(out), digits);
}

std::vector<Limbs> LaneTransform::store(const double* x) {
  toDigits(scratch(), vectorsOf(x));
  std::vector<Limbs> values(forms_.size());
  for (std::size_t lane = 0; lane < forms_.size(); lane++) {
    const Form& form = forms_[lane];
    values[lane] = positions_[lane].store(scratch_.data() + lane, kLanes, digits_, form, movedDigits(form));
  }
  return values;
}

void LaneTransform::combine(double* out, const double* a, double sign, const double* b) {
  for (std::size_t i = 0; i < vectors_; i++)
    vectorsOf(out)[i] = mulAdd(vectorsOf(b)[i], broadcast(sign), vectorsOf(a)[i]);
  carrySum(vectorsOf(out));
}

double LaneTransform::multiply(double* out, const double* a, const double* b) {
  Vec* other = scratch();
  copied(scratch_.data(), b);
  convolve(*schedule_, firstPass_, copied(out, a), other);
  return largestLane(carryProduct(vectorsOf(out), nullptr));
}

double LaneTransform::square(double* out, const double* x, std::uint64_t times) {
  Vec* state = copied(out, x);
  Vec worst{};
  for (std::uint64_t step = 0; step < times; step++) {
    convolve(*schedule_, firstPass_, state, nullptr);
    worst = max(worst, carryProduct(state, nullptr));
  }
  return largestLane(worst);
}

double LaneTransform::squareSampled(double* out, const double* x, std::uint64_t times) {
  Vec* state = copied(out, x);
  for (std::uint64_t step = 1; step < times; step++) {
    convolve(*schedule_, firstPass_, state, nullptr);
    carryUnwatched(state, nullptr);
  }
  return square(out, out, 1);
}

Vec LaneTransform::multipliersAt(const std::uint32_t* multipliers, std::uint64_t step) const {
  const std::size_t count = forms_.size();
  return perLane([&](std::size_t lane) { return lane < count ? multipliers[step * count + lane] : 1; });
}

double LaneTransform::squareAndScale(double* out, const double* x, std::uint64_t times,
                                     const std::uint32_t* multipliers) {
  Vec* state = copied(out, x);
  Vec worst{};
  for (std::uint64_t step = 0; step < times; step++) {
    const Vec multiplier = multipliersAt(multipliers, step);
    convolve(*schedule_, firstPass_, state, nullptr);
    worst = max(worst, carryProduct(state, largestLane(multiplier) == 1 ? nullptr : &multiplier));
  }
  return largestLane(worst);
}

double LaneTransform::squareAndScaleSampled(double* out, const double* x, std::uint64_t times,
                                            const std::uint32_t* multipliers) {
  Vec* state = copied(out, x);
  for (std::uint64_t step = 0; step + 1 < times; step++) {
    const Vec multiplier = multipliersAt(multipliers, step);
    convolve(*schedule_, firstPass_, state, nullptr);
    carryUnwatched(state, largestLane(multiplier) == 1 ? nullptr : &multiplier);
  }
  return squareAndScale(out, out, 1, multipliers + (times - 1) * forms_.size());
}

void LaneTransform::copyLanes(double* out, const double* x, unsigned lanes) {
  const Words chosen =
      reinterpret_cast<Words>(perLane([&](std::size_t lane) { return lanes >> lane & 1; }) > Vec{});
  for (std::size_t i = 0; i < vectors_; i++) {
    vectorsOf(out)[i] = fromBits((bitsOf(vectorsOf(x)[i]) & chosen) | (bitsOf(vectorsOf(out)[i]) & ~chosen));
  }
}

}  // namespace lanewise

std::size_t laneCount() { return kLanes; }

std::optional<lanes::Shape> laneShape(const std::vector<Form>& forms, int headroom) {
  if (forms.empty() || forms.size() > kLanes) return std::nullopt;
  return lanes::shapeFor(forms, headroom, kRegisters);
}

std::unique_ptr<Transform> makeLaneTransform(const std::vector<Form>& forms, const lanes::Shape& shape) {
  if (shape.inBase)
    return shape.padded ? lanewise::makePaddedInBase(forms, shape)
                        : lanewise::makeWeightedInBase(forms, shape);
  return shape.padded ? lanewise::makePadded(forms, shape) : lanewise::makeWeighted(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA
