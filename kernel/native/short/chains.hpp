// Carries in chains, fused with the outermost pass. Its radix is the count of lanes, so once a column is
// transposed, each lane holds consecutive words of its own row. That costs less than rounds of carries
// between neighbours where lanes are dear to move, and where the rows are long enough to repay joining them.
#pragma once

#include "lanes/real.hpp"
#include "lanes/splitters.hpp"
#include "short/neighbours.hpp"
#include "short/tile.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// The same operations as `NeighbourCarries`, in base 2. An element has been through the outermost pass.
template <bool Cyclic>
class ChainedCarries {
 public:
  static constexpr std::size_t kFusedPasses = 1;
  static constexpr bool kTakesMultiplier = false;

  ChainedCarries(const Form& form, const lanes::Positions& at, const lanes::Schedule& schedule,
                 DoubleDouble scale, std::size_t /*rounds*/)
      : schedule_(schedule), columns_(schedule.passes[0].columns), weights_(columns_) {
    forEachWord(
        [&](std::size_t word, std::size_t column, std::size_t step, std::size_t part, std::size_t lane) {
          const std::uint64_t bit = at.bitOf(word);
          const auto base = static_cast<double>(1 << (at.bitOf(word + 1) - bit));
          Weights& weights = weights_[column].of[step][part];
          weights.unweight[lane] = (at.inverseWeightAt(bit, word) * scale).high;
          weights.inverseBase[lane] = 1 / base;
          weights.splitter[lane] = kRounder - kRounder / base;
          weights.weight[lane] = at.weightAt(bit, word).high * base;
        });
    for (std::size_t r = 0; r < kLanes - 1; r++)
      twiddles_[r] = {cosOf(schedule.passes[0].twiddles[r]), sinOf(schedule.passes[0].twiddles[r])};
    const std::size_t words = 2 * kLanes * schedule.points;
    for (std::size_t step = 0, word = words - kLanes; step < kLanes; step++, word++) {
      top_.set(step, form, at.bitOf(words));
      const bool holds = at.bitOf(word) <= form.n && (word + 1 == words || at.bitOf(word + 1) > form.n);
      if (holds) bitN_[step][kLanes - 1] = std::ldexp(1.0, static_cast<int>(form.n - at.bitOf(word)));
    }
  }

  void fromDigits(Vec* x, const Vec* digits) const {
    for (std::size_t column = 0; column < columns_; column++) {
      Tile tile;
      for (std::size_t step = 0; step < kLanes; step++) {
        for (std::size_t part = 0; part < 2; part++) {
          const Vec own =
              perLane([&](std::size_t lane) { return digits[vectorOf(column, part, lane)][step]; });
          tile.at(step, part) = own * weights_[column].of[step][part].inverseBase;
        }
      }
      apply(tile, rowsOf(x), column);
    }
  }

  void toDigits(Vec* digits, const Vec* x, double factor) const {
    for (std::size_t column = 0; column < columns_; column++) {
      Tile tile = undone(rowsOf(x), column, false);
      for (std::size_t step = 0; step < kLanes; step++) {
        for (std::size_t part = 0; part < 2; part++) {
          const Vec own = tile.at(step, part) * factor * weights_[column].of[step][part].unweight;
          for (std::size_t lane = 0; lane < kLanes; lane++)
            digits[vectorOf(column, part, lane)][step] = own[lane];
        }
      }
    }
  }

  template <bool Watched>
  __attribute__((noinline)) double carry(Vec* x, double factor, bool isProduct) const {
    const Rows<kLanes> rows = rowsOf(x);
    const std::size_t lastColumn = columns_ - 1;
    Vec carries[2] = {broadcast(kRounder), broadcast(kRounder)};
    RoundOff roundOff;
    const auto split = [&](std::size_t column) PROTHGRID_LAMBDA {
      Tile tile = undone(rows, column, !Watched || isProduct);
      PROTHGRID_UNROLL
      for (std::size_t word = 0; word < 2 * kLanes; word++) {
        const Weights& weights = weights_[column].of[word / 2][word % 2];
        Vec& words = tile.at(word / 2, word % 2);
        const Vec z = Watched ? words * factor : words;
        const Vec sum = mulAdd(z, weights.unweight, carries[word % 2]);
        if constexpr (Watched) roundOff.watch(z, weights.unweight, carries[word % 2], sum);
        words = splitOff(sum, weights.inverseBase, weights.splitter, carries[word % 2]);
      }
      return tile;
    };

    // The first column waits for the carries out of the rows before, and the last for what stays at bit n.
    Tile first = split(0);
    for (std::size_t column = 1; column < lastColumn; column++) apply(split(column), rows, column);
    Tile last = split(lastColumn);
    const auto [quotient, remainder] = top_.divide(broadcast(carries[1][kLanes - 1]) - kRounder);
    Conveyor conveyor;
    conveyor.next(kRounder - quotient);
    PROTHGRID_UNROLL
    for (std::size_t part = 0; part < 2; part++)
      absorb(first, 0, part, conveyor.next(carries[part]), nullptr);
    apply(first, rows, 0);
    absorb(last, lastColumn, 1, broadcast(kRounder), &remainder);
    apply(last, rows, lastColumn);
    return Watched ? largestLane(roundOff.value()) : 0;
  }

 private:
  struct Weights {
    Vec unweight;
    Vec inverseBase;
    Vec splitter;
    /// For a digit as a fraction of its base.
    Vec weight;
  };

  struct ColumnWeights {
    Weights of[kLanes][2];
  };

  /// Among digits in their natural order.
  std::size_t vectorOf(std::size_t column, std::size_t part, std::size_t row) const {
    return (part * kLanes + row) * columns_ + column;
  }

  template <typename Visit>
  void forEachWord(Visit visit) const {
    for (std::size_t word = 0; word < 2 * kLanes * schedule_.points; word++) {
      const std::size_t chain = word / kLanes / columns_;
      visit(word, word / kLanes % columns_, word % kLanes, chain / kLanes, chain % kLanes);
    }
  }

  PROTHGRID_INLINE Rows<kLanes> rowsOf(const Vec* x) const { return {x, schedule_.offsets[columns_]}; }

  PROTHGRID_INLINE Tile undone(const Rows<kLanes>& rows, std::size_t column, bool isProduct) const {
    const Column<kLanes> points = rows.at(schedule_.offsets[column]);
    Tile tile;
    if constexpr (Cyclic) {
      undoOutermostReal(points, isProduct, tile.writer());
    } else {
      inverseButterfly<kLanes>(twiddles_, points, tile.writer());
    }
    tile.flip();
    return tile;
  }

  /// The tile holds digits as fractions of their bases.
  PROTHGRID_INLINE void apply(Tile tile, const Rows<kLanes>& rows, std::size_t column) const {
    PROTHGRID_UNROLL
    for (std::size_t word = 0; word < 2 * kLanes; word++)
      tile.at(word / 2, word % 2) *= weights_[column].of[word / 2][word % 2].weight;
    tile.flip();
    const Column<kLanes> points = rows.at(schedule_.offsets[column]);
    if constexpr (Cyclic) {
      realDft<kLanes>([&](std::size_t r) PROTHGRID_LAMBDA { return foldHalves(tile.reader()(r)); }, points);
    } else {
      forwardButterfly<kLanes>(twiddles_, tile.reader(), points);
    }
  }

  /// Adds a carry to the digits of one part, and a remainder at bit n. The last word passes nothing on.
  PROTHGRID_INLINE void absorb(Tile& tile, std::size_t column, std::size_t part, Vec carry,
                               const Vec* remainder) const {
    PROTHGRID_UNROLL
    for (std::size_t step = 0; step < kLanes; step++) {
      const Weights& weights = weights_[column].of[step][part];
      Vec& words = tile.at(step, part);
      if (remainder != nullptr) carry = mulAdd(*remainder, bitN_[step], carry);
      const Vec sum = mulAdd(words, inverseOf(weights.inverseBase), carry);
      words = step + 1 == kLanes ? (sum - kRounder) * weights.inverseBase
                                 : splitOff(sum, weights.inverseBase, weights.splitter, carry);
    }
  }

  const lanes::Schedule& schedule_;
  std::size_t columns_;
  Aligned<ColumnWeights> weights_;
  /// Those of the outermost pass.
  Complex twiddles_[kLanes - 1];
  Top top_;
  /// Zero, except in the word that holds bit n: there, the value of that bit.
  Vec bitN_[kLanes]{};
};

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
