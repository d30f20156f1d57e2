// Products modulo k·b^n + c by zero padding, for b > 2 and any k.
//
// Weights would waste up to a digit of each word, so there are none: every word has the same base B, a power
// of b. Then N = K·B^m + c, where K is k times the digits that are left over, and an element holds x/K. As in
// padded.simd.cpp, K times the product folds to K·low − c·high. But each lane has its own m.
#include <algorithm>
#include <array>
#include <cmath>

#include "arithmetic/integers.hpp"
#include "lanes/in-base.hpp"
#include "lanes/transform.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

/// A piece of K times a digit stays below this. With the high word and the multiplier, their sum is then
/// exact.
constexpr double kLargestTerm = 0x1p47;

/// Cuts sums into balanced digits, from the lowest word up.
class Chain {
 public:
  explicit Chain(double base) : base_(broadcast(base)), inverse_(broadcast(1 / base)) {}

  PROTHGRID_INLINE Vec next(Vec value) {
    const Vec sum = value + carry_;
    // Only two operations wait for the last carry.
    carry_ = nearest(mulAdd(carry_, inverse_, value * inverse_));
    return negMulAdd(carry_, base_, sum);
  }

  PROTHGRID_INLINE Vec carry() const { return carry_; }

 private:
  Vec base_;
  Vec inverse_;
  Vec carry_{};
};

class PaddedInBase final : public LaneTransform {
 public:
  PaddedInBase(const std::vector<Form>& forms, const lanes::Shape& shape)
      : LaneTransform(forms, shape),
        points_(shape.length->points),
        foldedHighWords_(shape.foldedHighWords),
        base_(lanes::powerOf(forms[0].b, shape.wordDigits)),
        pieces_(shape.highWords) {
    for (std::size_t word = 0; word < shape.highWords; word++) {
      units_.push_back(word == 0 ? 1 : units_.back() * base_);
      inverseUnits_.push_back(1 / toDouble(static_cast<SignedWide>(units_.back())));
      pieces_[word].value = Vec{};
    }
    for (std::size_t lane = 0; lane < kLanes; lane++) {
      const Form& form = formAt(lane);
      k_[lane] = Wide{form.k} * lanes::powerOf(form.b, form.n % shape.wordDigits);
      inverseK_[lane] = 1 / toDouble(static_cast<SignedWide>(k_[lane]));
      lowWords_[lane] = form.n / shape.wordDigits;
      minusC_[lane] = -form.c;
      cutK(lane);
    }
    end_ = *std::max_element(lowWords_.begin(), lowWords_.end()) + foldedHighWords_;
    const std::vector<std::uint32_t>& offsets = schedule().offsets;
    for (std::size_t word = 0; word < 2 * points_; word++)
      places_.push_back(word < points_ ? offsets[word] : offsets[word - points_] + 1);
    // Words past the end of a product are read from the last gap, which is zero.
    places_.resize(2 * std::max(points_, end_), offsets.back() - 1);
  }

  std::uint32_t largestMultiplier() const override { return lanes::kLargestMultiplierInBase; }

 private:
  /// A digit of K, and what it and the higher ones owe to the words that follow.
  struct Piece {
    Vec value;
    Vec owed;
  };

  /// The last piece is as large as it may be, so that most K have only one.
  void cutK(std::size_t lane) {
    Wide rest = k_[lane];
    std::size_t count = 0;
    while (toDouble(static_cast<SignedWide>(rest)) * static_cast<double>(base_) / 2 > kLargestTerm) {
      const Wide next = (rest + base_ / 2) / base_;
      pieces_[count++].value[lane] = toDouble(static_cast<SignedWide>(rest - next * base_));
      rest = next;
    }
    pieces_[count].value[lane] = toDouble(static_cast<SignedWide>(rest));
    pieceCount_ = std::max(pieceCount_, count + 1);
  }

  void fromDigits(Vec* x, const Vec* digits) override {
    for (std::size_t j = 0; j < points_; j++) x[places_[j]] = digits[j];
  }

  void toDigits(Vec* digits, const Vec* x) override {
    for (std::size_t j = 0; j < points_; j++) digits[j] = x[places_[j]];
  }

  void carrySum(Vec* x) override {
    Chain chain(static_cast<double>(base_));
    for (std::size_t j = 0; j < end_; j++) x[places_[j]] = chain.next(x[places_[j]]);
    divideTop(x);
  }

  void carryUnwatched(Vec* x, const Vec* multiplier) override { fold<false>(x, orOne(multiplier)); }
  Vec carryProduct(Vec* x, const Vec* multiplier) override { return fold<true>(x, orOne(multiplier)); }

  template <bool Watched>
  __attribute__((noinline)) Vec fold(Vec* x, Vec multiplier) {
    const std::uint32_t* places = places_.data();
    const std::array<std::size_t, kLanes> lowWords = lowWords_;
    const std::size_t pieceCount = pieceCount_;
    Piece* pieces = pieces_.data();
    const Vec scale = broadcast(1 / schedule().gain);
    const Vec minusC = minusC_;
    Chain low(static_cast<double>(base_));
    Chain total(static_cast<double>(base_));
    Watch<Watched> watch;
    for (std::size_t i = 0; i < pieceCount; i++) pieces[i].owed = Vec{};

    const auto foldWord = [&](std::size_t j, Vec lowWord) PROTHGRID_LAMBDA {
      Vec highWord{};
      PROTHGRID_UNROLL
      for (std::size_t lane = 0; lane < kLanes; lane++) highWord[lane] = x[places[lowWords[lane] + j]][lane];
      const Vec digit = low.next(watch.round(lowWord, scale));
      const Vec sum =
          mulAdd(watch.round(highWord, scale), minusC, mulAdd(digit, pieces[0].value, pieces[0].owed));
      for (std::size_t i = 1; i < pieceCount; i++)
        pieces[i - 1].owed = mulAdd(digit, pieces[i].value, pieces[i].owed);
      x[places[j]] = total.next(sum * multiplier);
    };

    const std::size_t shortest = *std::min_element(lowWords.begin(), lowWords.end());
    for (std::size_t j = 0; j < shortest; j++) foldWord(j, x[places[j]]);
    const Vec ends = perLane([&](std::size_t lane) { return lowWords[lane]; });
    for (std::size_t j = shortest; j < end_; j++)
      foldWord(j, broadcast(static_cast<double>(j)) < ends ? x[places[j]] : Vec{});
    divideTop(x);
    for (std::size_t j = std::min(end_, points_), end = 2 * points_; j < end; j++) x[places[j]] = Vec{};
    return watch.roundOff(total.carry());
  }

  /// Long division by K of the words from m up. The quotient wraps around, and the remainder stays. The
  /// integers are unsigned, so that rubbish cannot overflow them.
  void divideTop(Vec* x) const {
    Wide rests[kLanes] = {};
    const auto takeOut = [&](std::size_t lane, Wide divisor, double inverse) PROTHGRID_LAMBDA {
      const std::int64_t quotient = toInteger(toDouble(static_cast<SignedWide>(rests[lane])) * inverse);
      rests[lane] -= static_cast<Wide>(quotient) * divisor;
      return static_cast<double>(quotient);
    };
    for (std::size_t i = foldedHighWords_; i-- > 0;) {
      for (std::size_t lane = 0; lane < kLanes; lane++) {
        Vec& words = x[places_[lowWords_[lane] + i]];
        rests[lane] = rests[lane] * base_ + static_cast<Wide>(toInteger(words[lane]));
        words[lane] = 0;
        x[places_[i]][lane] += takeOut(lane, k_[lane], inverseK_[lane]) * minusC_[lane];
      }
    }
    for (std::size_t i = units_.size(); i-- > 0;) {
      for (std::size_t lane = 0; lane < kLanes; lane++)
        x[places_[lowWords_[lane] + i]][lane] = takeOut(lane, units_[i], inverseUnits_[i]);
    }
  }

  std::size_t points_;
  std::size_t foldedHighWords_;
  /// Where the longest folded product ends.
  std::size_t end_ = 0;
  std::uint64_t base_;
  /// B^i, for each word of a residue from m up.
  std::vector<Wide> units_;
  std::vector<double> inverseUnits_;
  Aligned<Piece> pieces_;
  std::size_t pieceCount_ = 0;
  /// Where each word of a product lies.
  std::vector<std::uint32_t> places_;
  /// m and K.
  std::array<std::size_t, kLanes> lowWords_{};
  Wide k_[kLanes]{};
  Vec inverseK_{};
  Vec minusC_{};
};

}  // namespace

std::unique_ptr<Transform> makePaddedInBase(const std::vector<Form>& forms, const lanes::Shape& shape) {
  return std::make_unique<PaddedInBase>(forms, shape);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
