// Carries, for one vector of words.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "single/line.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// Walks down the lines of a column.
template <typename Line, std::size_t kChains>
class Carries {
 public:
  PROTHGRID_INLINE Carries(const CarryTables& tables, std::size_t column, Vec* chains)
      : constants_(tables, column), patterns_(&tables.patterns[column * tables.lines]), chains_(chains) {}

  PROTHGRID_INLINE Line line(std::size_t ahead) {
    return constants_.line({chains_.at(0, ahead * kChains * sizeof(Vec))}, patterns_[ahead]);
  }

  PROTHGRID_INLINE void advance(std::size_t lines) {
    patterns_ += lines;
    chains_.advance(lines * kChains * sizeof(Vec));
  }

 private:
  typename Line::Constants constants_;
  const std::uint16_t* patterns_;
  Cursor chains_;
};

/// A product is brought to the form low · a + high · b, where high is its upper half if the transform is
/// padded. The constants are cut into pieces, most significant first, and applied by Horner's rule.
struct Factors {
  Factors(const Plan& plan, std::uint32_t multiplier) : sources(plan.padded ? 2 : 1) {
    if (!plan.isBinary() && !plan.padded) {
      direct = multiplier;
      return;
    }
    // k·(low + high · b^(n + topDigits)) ≡ k · low − c · b^topDigits · high. Weights have done this already.
    low = Wide{plan.padded ? plan.form.k : 1} * multiplier;
    const Wide shift = plan.padded ? plan.topPower() * multiplier : 0;
    high = -plan.form.c * shift;
    pieces = !plan.padded ? multiplier != 1 : shift <= largestPiece(plan) ? 1 : kMostPieces;
    for (unsigned i = 0; i < pieces; i++) {
      const auto piece = [&](Wide whole) {
        const auto rest = static_cast<std::uint64_t>(whole >> (kPieceBits * (pieces - 1 - i)));
        return static_cast<double>(i == 0 ? rest : rest % (1 << kPieceBits));
      };
      lowPieces[i] = piece(low);
      highPieces[i] = -plan.form.c * piece(shift);
    }
  }

  /// A lone piece may be larger than one of three, where the words are short enough.
  static Wide largestPiece(const Plan& plan) {
    if (plan.isBinary()) return Wide{1} << kPieceBits;
    return (std::int64_t{1} << 51) / wordBase(plan.form, static_cast<unsigned>(std::ceil(plan.wordDigits())));
  }

  /// A line has a chain of carries for each half of the product, and then one for each piece.
  std::size_t chains() const { return sources + pieces; }

  /// The whole carry of a line, from its chains' own.
  Wide total(const std::int64_t* carries) const {
    Wide sum = 0;
    for (std::size_t i = sources; i < chains(); i++) sum = sum * (1 << kPieceBits) + carries[i];
    return sum + low * carries[0] + high * carries[sources - 1];
  }

  unsigned sources;
  unsigned pieces = 0;
  Wide low = 1;
  Wide high = 0;
  /// What a `RadixLine` multiplies the words by, before any carry.
  double direct = 1;
  double lowPieces[kMostPieces] = {};
  double highPieces[kMostPieces] = {};
};

inline constexpr std::size_t kMostChainsInRow = 2 + kMostPieces;

/// The chains of one line, for some `Factors`.
template <typename LineOfBase, bool kIsPadded, std::size_t kPieceCount>
struct Chains {
  using Line = LineOfBase;
  static constexpr bool kBinary = std::is_same_v<Line, BinaryLine>;
  static constexpr bool kPadded = kIsPadded;
  static constexpr std::size_t kPieces = kPieceCount;
  static constexpr std::size_t kHalves = kPadded ? 1 : 2;
  static constexpr std::size_t kSources = kPadded ? 2 : 1;
  static constexpr std::size_t kCount = kSources + kPieces;
  using Column = Carries<Line, kCount>;

  /// Takes the sums for the first kSources chains through all chains but the last, and gives that one's sum.
  static PROTHGRID_INLINE Vec lastSum(const Vec* sums, const Line& line, const Factors& factors) {
    if constexpr (kPieces == 0) return sums[0];
    const Vec low = line.splitOff(sums[0], 0);
    Vec high{};
    if constexpr (kPadded) high = line.splitOff(sums[1], 1);
    Vec sum{};
    PROTHGRID_UNROLL
    for (std::size_t i = 0; i != kPieces; i++) {
      Vec total = line.incoming(kSources + i);
      if (i > 0) total = mulAdd(line.splitOff(sum, kSources + i - 1), broadcast(1 << kPieceBits), total);
      if constexpr (kPadded) total = mulAdd(high, broadcast(factors.highPieces[i]), total);
      sum = mulAdd(low, broadcast(factors.lowPieces[i]), total);
    }
    return sum;
  }

  /// The digit for outputs of the inverse transform.
  template <bool kWatched>
  static PROTHGRID_INLINE Vec digitOf(const Vec* outputs, const Line& line, const Factors& factors,
                                      RoundOff& roundOff) {
    Vec sums[kSources];
    PROTHGRID_UNROLL
    for (std::size_t i = 0; i < kSources; i++)
      sums[i] = line.template sumWith<kWatched>(outputs[i], broadcast(factors.direct), i, roundOff);
    return line.splitOff(lastSum(sums, line, factors), kCount - 1);
  }

  /// Adds the carries to a digit. The last word that they reach keeps all of its sum.
  static PROTHGRID_INLINE Vec absorb(Vec digit, const Line& line, const Factors& factors, bool last) {
    Vec sums[kSources];
    for (std::size_t i = 0; i < kSources; i++) sums[i] = line.incoming(i);
    const Vec sum = digit + lastSum(sums, line, factors);
    return last ? line.whole(sum) : line.splitOff(sum, kCount - 1);
  }
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
