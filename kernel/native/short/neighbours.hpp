// Carries for words that lie side by side. No chain runs along the number, which is too short to hide one:
// in each of a few rounds, all words pass a carry to their neighbours at once.
#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "arithmetic/aligned.hpp"
#include "lanes/in-base.hpp"
#include "lanes/positions.hpp"
#include "lanes/schedule.hpp"
#include "lanes/top.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// Moves the lanes of each vector up by one, and brings in the last lane of the vector before.
class Conveyor {
 public:
  PROTHGRID_INLINE Vec next(Vec x) {
#if defined(PROTHGRID_TARGET_AVX512)
    const Vec moved = _mm512_castsi512_pd(
        _mm512_maskz_alignr_epi64(kAllLanes, _mm512_castpd_si512(x), _mm512_castpd_si512(before_), 7));
#elif defined(PROTHGRID_TARGET_AVX2)
    const Vec moved = _mm256_shuffle_pd(_mm256_permute2f128_pd(before_, x, 0x21), x, 0b0101);
#else
    const Vec moved =
        perLane([&](std::size_t lane) { return lane == 0 ? before_[kLanes - 1] : x[lane - 1]; });
#endif
    before_ = x;
    return moved;
  }

  /// Its last lane has been passed to no one.
  PROTHGRID_INLINE Vec last() const { return before_; }

 private:
  Vec before_{};
};

/// Word j is in lane j % kLanes of vector j / kLanes. The real parts come first, then the imaginary parts.
/// In base 2 a digit is held as a fraction of its base, which saves an operation in each round.
template <bool InBase>
class NeighbourCarries {
 public:
  static constexpr std::size_t kFusedPasses = 0;
  static constexpr bool kTakesMultiplier = InBase;

  /// `scale` turns the output of a convolution into a product.
  NeighbourCarries(const Form& form, const lanes::Positions& at, const lanes::Schedule& schedule,
                   DoubleDouble scale, std::size_t rounds)
      : schedule_(schedule), rounds_(rounds), weights_(2 * schedule.points) {
    const std::size_t vectors = 2 * schedule.points;
    for (std::size_t vector = 0; vector < vectors; vector++) {
      Weights& weights = weightsOf(vector);
      for (std::size_t lane = 0, word = vector * kLanes; lane < kLanes; lane++, word++) {
        const std::uint64_t bit = at.bitOf(word);
        const auto base = static_cast<double>(lanes::powerOf(form.b, at.bitOf(word + 1) - bit));
        weights.unweight[lane] = (at.inverseWeightAt(bit, word) * scale).high;
        weights.inverseBase[lane] = 1 / base;
        weights.weight[lane] = at.weightAt(bit, word).high * (InBase ? 1 : base);
        if constexpr (InBase) weights.base[lane] = base;
      }
    }
    for (std::size_t lane = 0; lane < kLanes; lane++) top_.set(lane, form, at.bitOf(vectors * kLanes));
    const std::size_t half = schedule.points * kLanes;
    atBitZero_ = Spread(at, form.b, 0, 0);
    atHalf_ = Spread(at, form.b, half, at.bitOf(half));
    atBitN_ = Spread(at, form.b, 2 * half - kLanes, form.n);
  }

  void fromDigits(Vec* x, const Vec* digits) const {
    for (std::size_t i = 0; i < 2 * schedule_.points; i++)
      x[placeOf(i)] = (InBase ? digits[i] : digits[i] * weightsOf(i).inverseBase) * weightsOf(i).weight;
  }

  /// The digits are near integers, not rounded.
  void toDigits(Vec* digits, const Vec* x, double factor) const {
    for (std::size_t i = 0; i < 2 * schedule_.points; i++)
      digits[i] = x[placeOf(i)] * factor * weightsOf(i).unweight;
  }

  /// Brings words back to their size, modulo N. Where they are watched, they are first multiplied by
  /// `factor`, and the round-off is returned. The multiplier is for bases other than 2.
  template <bool Watched>
  double carry(Vec* x, double factor, bool /*isProduct*/, double multiplier = 1) const {
    if (rounds_ == 2) return inRounds<2, Watched>(x, factor, multiplier);
    if (rounds_ == 3) return inRounds<3, Watched>(x, factor, multiplier);
    if constexpr (kLanes > 4) {
      if (rounds_ == 5) return inRounds<5, Watched>(x, factor, multiplier);
    }
    return inRounds<4, Watched>(x, factor, multiplier);
  }

 private:
  struct BinaryWeights {
    Vec unweight;
    Vec inverseBase;
    /// For a digit as it is held.
    Vec weight;
  };

  struct WeightsInBase : BinaryWeights {
    Vec base;
  };

  using Weights = std::conditional_t<InBase, WeightsInBase, BinaryWeights>;

  /// One round for one vector.
  static PROTHGRID_INLINE Vec passOn(Vec held, const Weights& weights, Conveyor& conveyor) {
    if constexpr (InBase) {
      const Vec carry = nearestProduct(held, weights.inverseBase);
      return negMulAdd(carry, weights.base, held) + conveyor.next(carry);
    } else {
      const Vec carry = nearest(held);
      return mulAdd(conveyor.next(carry), weights.inverseBase, held - carry);
    }
  }

  template <std::size_t Rounds, bool Watched>
  __attribute__((noinline)) double inRounds(Vec* x, double factor, double multiplier) const {
    const std::size_t run = 2 * schedule_.run;
    const Weights* weights = weights_.data();
    const Weights* end = weights + 2 * schedule_.points;
    Conveyor conveyors[2][Rounds];
    Vec worst{};
    Vec largest{};
    Vec* words = x;
    for (; weights != end; words++) {
      // Both parts of a point go through each step together, so that neither waits for its own last one.
#pragma GCC unroll 2
      for (const Vec* runEnd = words + run; words != runEnd; words += 2, weights += 2) {
        Vec held[2];
        PROTHGRID_UNROLL
        for (std::size_t part = 0; part < 2; part++) {
          const Vec value = (Watched ? words[part] * factor : words[part]) * weights[part].unweight;
          const Vec rounded = nearest(value);
          if constexpr (Watched) {
            worst = maxAbs(worst, value - rounded);
            largest = maxAbs(largest, value);
          }
          held[part] = rounded * (InBase ? broadcast(multiplier) : weights[part].inverseBase);
        }
        PROTHGRID_UNROLL
        for (std::size_t step = 0; step < 2 * Rounds; step++) {
          const std::size_t part = step % 2;
          held[part] = passOn(held[part], weights[part], conveyors[part][step / 2]);
        }
        words[0] = held[0] * weights[0].weight;
        words[1] = held[1] * weights[1].weight;
      }
    }
    Vec leaving[2] = {conveyors[0][0].last(), conveyors[1][0].last()};
    PROTHGRID_UNROLL
    for (std::size_t step = 2; step < 2 * Rounds; step++)
      leaving[step % 2] += conveyors[step % 2][step / 2].last();
    const auto [quotient, remainder] = top_.divide(broadcast(leaving[1][kLanes - 1]));
    x[0] -= atBitZero_.weighted(quotient, weights_[0]);
    x[1] += atHalf_.weighted(broadcast(leaving[0][kLanes - 1]), weights_[1]);
    words[-2] += atBitN_.weighted(remainder, end[-1]);
    if constexpr (!Watched) return 0;
    if constexpr (InBase) largest = maxAbs(maxAbs(largest, quotient), broadcast(leaving[0][kLanes - 1]));
    // A NaN reaches every word.
    return std::isnan(remainder[0]) ? 1 : largestLane(max(worst, roundOffOfSize(largest)));
  }

  /// Cuts an integer times b^bit into the digits of one vector, all at once. The last lane takes what is
  /// left.
  class Spread {
   public:
    Spread() = default;
    Spread(const lanes::Positions& at, std::uint32_t b, std::size_t first, std::uint64_t bit) {
      const auto unitAt = [&](std::uint64_t start) {
        double power = 1;
        for (std::uint64_t digit = std::min(start, bit); digit < std::max(start, bit); digit++) power *= b;
        return start > bit ? 1 / power : power;
      };
      for (std::size_t lane = 0, word = first; lane < kLanes; lane++, word++) {
        const bool isLast = lane + 1 == kLanes;
        if (!isLast && at.bitOf(word + 1) <= bit) continue;
        own_[lane] = unitAt(at.bitOf(word));
        next_[lane] = isLast ? 0 : unitAt(at.bitOf(word + 1));
      }
    }

    PROTHGRID_INLINE Vec weighted(Vec integer, const Weights& weights) const {
      const Vec own = nearest(integer * own_);
      const Vec next = nearest(integer * next_);
      if constexpr (InBase) return negMulAdd(next, weights.base, own) * weights.weight;
      return mulSub(own, weights.inverseBase, next) * weights.weight;
    }

   private:
    Vec own_{};
    Vec next_{};
  };

  std::size_t placeOf(std::size_t vector) const {
    return schedule_.offsets[vector % schedule_.points] + vector / schedule_.points;
  }

  Weights& weightsOf(std::size_t vector) const {
    return weights_[2 * (vector % schedule_.points) + vector / schedule_.points];
  }

  const lanes::Schedule& schedule_;
  std::size_t rounds_;
  /// In the order of the data.
  Aligned<Weights> weights_;
  std::conditional_t<InBase, TopInBase, Top> top_;
  Spread atBitZero_;
  Spread atHalf_;
  Spread atBitN_;
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
