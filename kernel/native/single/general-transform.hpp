// Arithmetic modulo any odd number, by Montgomery's reduction on two transforms of the number's own length.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "single/general.hpp"
#include "single/grid-transform.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// With R = 2^n − 1 and m = −ab/N mod R, the sum ab + mN is tR for a small t. Modulo 2^n + 1 that is −2t,
/// which is the product. So m takes two cyclic products, and the sum a negacyclic one. The two grids lay
/// their words out alike, and since balanced words stand for an integer of least size, each can take the
/// other's.
class GeneralTransform final : public GridTransform {
 public:
  GeneralTransform(const Plan& plan, const GeneralModulus& given, unsigned threads)
      : team_(plan.threadsOf(threads)),
        negacyclic_(plan, team_),
        cyclic_(cyclicTwin(plan), team_),
        modulus_(elementOf(given.modulus)),
        one_(elementOf(given.one)),
        keptModulus_(keptOn(negacyclic_, modulus_)),
        keptInverse_(keptOn(cyclic_, elementOf(given.inverse))),
        sum_(negacyclic_.newArray()),
        multiple_(cyclic_.newArray()) {
    const auto bits = static_cast<std::int64_t>(bitLengthOf(given.modulus));
    negacyclic_.map().forEach([&](const WordMap::Word& word) {
      const std::int64_t height = static_cast<std::int64_t>(word.position) - bits;
      if (height < -kLeadingBits) return;
      leading_.push_back({slotOf(plan, word), std::ldexp(excessUp(word.excess), static_cast<int>(height))});
    });
  }

  std::size_t elementSize() const override { return negacyclic_.plan().words() / 2; }

  std::uint32_t largestMultiplier() const override {
    return std::min(GeneralModulus::kLargestMultiplier, negacyclic_.plan().largestMultiplier());
  }

  void load(double* out, const std::vector<Limbs>& values) override {
    writeElement(negacyclic_.plan(), negacyclic_.map(), values.at(0), reinterpret_cast<float*>(out));
  }

  void loadOne(double* out, std::size_t /*lanes*/) override { std::copy_n(one_.data(), elementSize(), out); }

  std::vector<Limbs> store(const double* x) override {
    return {residueOf(negacyclic_.plan(), negacyclic_.map(), reinterpret_cast<const float*>(x))};
  }

  double multiply(double* out, const double* a, const double* b) override {
    if (spare_.data() == nullptr) spare_ = cyclic_.newArray();
    Point* factor = pointsOf(spare_);
    cyclic_.beginElement(multiple(), a);
    cyclic_.beginElement(factor, b);
    const double first = cyclic_.multiply({multiple(), factor}, 1, Carrying::watched);
    negacyclic_.beginElement(sum(), a);
    negacyclic_.beginElement(factor, b);
    const double roundOff = std::max(first, reduce(factor, 1, Carrying::toWords));
    negacyclic_.pack(out, sum());
    return roundOff;
  }

 private:
  /// The words from so far below the top of N tell how many times N goes into a sum.
  static constexpr std::int64_t kLeadingBits = 64;

  struct Leading {
    std::size_t slot;
    double scale;
  };

  static Plan cyclicTwin(Plan plan) {
    plan.form.c = -1;
    return plan;
  }

  static Pages keptOn(Grid& grid, const Aligned<double>& element) {
    Pages array = grid.newArray();
    grid.beginElement(pointsOf(array), element.data());
    grid.keep(pointsOf(array));
    return array;
  }

  Aligned<double> elementOf(const Limbs& value) {
    Aligned<double> element(elementSize());
    load(element.data(), {value});
    return element;
  }

  Point* sum() const { return pointsOf(sum_); }
  Point* multiple() const { return pointsOf(multiple_); }

  /// An element over the power of two above N.
  double sizeOf(const double* x) const {
    double size = 0;
    for (const Leading& word : leading_) size += reinterpret_cast<const float*>(x)[word.slot] * word.scale;
    return size;
  }

  /// From ab mod R in `multiple`, a in `sum` and b in `factor`, all begun, to the words of the product in
  /// `sum`. A square has no factor.
  double reduce(Point* factor, std::uint32_t multiplier, Carrying toWords) {
    const double first = cyclic_.multiply({multiple(), nullptr, pointsOf(keptInverse_)}, 1, toWords);
    negacyclic_.beginWords(multiple(), multiple());
    const Terms terms{sum(), factor, nullptr, multiple(), pointsOf(keptModulus_)};
    return std::max(first, negacyclic_.multiply(terms, multiplier, toWords));
  }

  void combine(double* out, const double* a, const double* b, double sign) override {
    // An element is larger than this allows only after an error that no one watched. Its words must stay
    // exact even so, or it might pass for zero.
    constexpr double kMost = 8 * GeneralModulus::kLargestMultiplier;
    const double* modulus = modulus_.data();
    const double times =
        std::clamp(std::floor((sizeOf(a) + sign * sizeOf(b)) / sizeOf(modulus) + 0.5), -kMost, kMost);
    negacyclic_.fill(sum(), [=](std::size_t i) {
      return Grid::wordsAt(a, i) + sign * Grid::wordsAt(b, i) - times * Grid::wordsAt(modulus, i);
    });
    negacyclic_.balance(sum());
    negacyclic_.pack(out, sum());
  }

  void startSquaring(const double* x) override {
    negacyclic_.fill(sum(), [x](std::size_t i) { return Grid::wordsAt(x, i); });
  }

  double squareOnce(std::uint32_t multiplier, Carrying carrying) override {
    const bool sampled = carrying == Carrying::unwatched;
    cyclic_.beginWords(multiple(), sum());
    negacyclic_.beginWords(sum(), sum());
    const double first = cyclic_.multiply({multiple()}, 1, sampled ? Carrying::unwatched : Carrying::watched);
    return std::max(first,
                    reduce(nullptr, multiplier, sampled ? Carrying::toWordsUnwatched : Carrying::toWords));
  }

  void finishSquaring(double* out) override { negacyclic_.pack(out, sum()); }

  Team team_;
  Grid negacyclic_;
  Grid cyclic_;
  const Aligned<double> modulus_;
  const Aligned<double> one_;
  const Pages keptModulus_;
  const Pages keptInverse_;
  /// For ab + mN, and for m.
  Pages sum_;
  Pages multiple_;
  /// For the second factor of a product.
  Pages spare_;
  std::vector<Leading> leading_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
