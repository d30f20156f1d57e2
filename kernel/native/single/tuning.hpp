// The tuned constants of the single-number transform. docs/single-kernel.md tells how they were measured.
#pragma once

#include <cstddef>

namespace prothgrid::single {

/// What the plan needs to know of an instruction set.
struct Machine {
  std::size_t lanes;
  std::size_t registers;
  bool fused;

  constexpr bool isRoomy() const { return registers >= 32; }
  /// The radix of the step that is fused with the carries.
  constexpr std::size_t edgeRadix() const { return isRoomy() ? 8 : 4; }
  /// The bytes of one complex vector.
  constexpr std::size_t pointBytes() const { return 2 * lanes * sizeof(double); }
  /// Columns that the column pass takes together: two cache lines of each row.
  constexpr std::size_t chunk() const { return 128 / pointBytes(); }
  /// How many tails of a leaf stay in registers. More were timed, and gained nothing.
  constexpr std::size_t heldTails(std::size_t tail) const {
    if (!isRoomy()) return tail <= 5 ? 1 : 0;
    return tail <= 4 ? 6 - tail : 1;
  }
  /// How often a table repeats a constant, so that an instruction can take it from memory for all lanes.
  constexpr std::size_t copies() const { return lanes >= 8 ? 1 : lanes; }
};

/// The radix of the step that is fused with the pointwise product.
inline constexpr std::size_t kLeaf = 4;
inline constexpr std::size_t kShortestTail = 2;
inline constexpr std::size_t kLongestTail = 7;
/// For Montgomery's reduction, where most tails are multiplied and not squared.
inline constexpr std::size_t kLongestGeneralTail = 5;

/// A word may be off by a few of its own last places. Where digits mirror each other, one word of a product
/// is far larger than the rest, and no other shows that it is off by a whole unit. The least such word in
/// 13,000 tries was 2^50.26. The largest of 10^9 random words was 2^49.4.
inline constexpr double kLargestWord = 1.75 * 0x1p49;

/// More tasks share the column pass out more evenly among unequal cores. Only a task that changes hands costs
/// anything.
inline constexpr std::size_t kColumnTasksForEachThread = 12;

/// The model that ranks plans, in cycles for one complex vector. These were timed on an AMD Zen 5, with the
/// data in the first cache.
struct Costs {
  /// By radix, there and back; 0 where there is no such step.
  double steps[13];
  /// By the length of its tails.
  double leaves[kLongestTail + 1];
  /// The edge with its carries, and the transposing step.
  double fixed;
};

/// With 32 registers, and with 16.
inline constexpr Costs kRoomyCosts{
    {0, 0, 5.5, 6.3, 5.8, 8.2, 6.8, 0, 6.9, 0, 8.9, 0, 8.4}, {0, 0, 11, 11.3, 12.1, 12.7, 13.8, 15.5}, 24.5};
inline constexpr Costs kCrampedCosts{
    {0, 0, 3.9, 5.2, 4.6, 10.0, 7.1, 0, 7.7, 0, 0, 0, 9.2}, {0, 0, 11.3, 11.5, 12.1, 12.3, 14.1, 14.5}, 16};

constexpr const Costs& costsOf(const Machine& machine) {
  return machine.isRoomy() ? kRoomyCosts : kCrampedCosts;
}

/// The rest of the model is estimated, and was checked against whole squarings of competing shapes, timed in
/// turns.
inline constexpr double kPaddingCost = 2;
/// A cyclic plan's one further row, as a share of the whole work on a row.
inline constexpr double kCostOfRealRow = 0.7;
/// For each coefficient of a tail, where Montgomery's reduction multiplies it as well as squares it.
inline constexpr double kCostOfGeneralTail = 1.1;
/// For each chunk of the column pass; and for each row and thread, whose first columns are visited twice.
inline constexpr double kCostOfChunk = 70;
inline constexpr double kCostOfSeam = 80;

/// For threads. The lateness, in groups of rows, is an estimate for cores of which some are half as quick.
inline constexpr double kShareOfRowPass = 0.6;
inline constexpr double kLatenessOfLastGroup = 0.3;

/// The cost of each doubling of a working set beyond the room that a cache has for it.
struct Overflow {
  double bytes;
  double cost;
};
inline constexpr Overflow kChunkOverflow{8 << 10, 1.8};
inline constexpr Overflow kGroupOverflows[] = {{256 << 10, 0.6}, {1 << 20, 4}};

/// Plans that the model puts within this factor of the best are worth timing, up to so many.
inline constexpr double kRivalry = 1.1;
inline constexpr std::size_t kMostShapes = 6;

/// The bits of a word, less kBitsForEachLevel · log2(points), and less log2(k) / 2 if the weights reduce.
/// Then the worst round-off of 2^18 words is about 0.21. At 0.23, the worst of 6 · 10^9 words was 0.34.
inline constexpr double kWeightedWordBits = 24.45;
inline constexpr double kPaddedWordBits = 24.9;
inline constexpr double kBitsForEachLevel = 0.28;
inline constexpr double kBitsLostUnfused = 0.06;
/// In a base other than 2, a word is rounded once more on its way in and once more on its way out.
inline constexpr double kBitsLostInRadix = 0.05;
/// Few words are at the peak that spread.cpp allows for, so this much of it shows in no measurement.
inline constexpr double kHarmlessPeakBits = 0.08;
/// Montgomery's reduction adds a product to a square, which makes the variance of round-off half as large
/// again.
inline constexpr double kBitsForSumOfProducts = 0.15;

/// Counts of columns that are tried for each count of rows and each tail. A longer row may have cheaper
/// radices, or be the first to hold a carry. Many more are tried where a length that divides n would need no
/// weights.
inline constexpr int kRowLengthsTried = 6;
inline constexpr int kLuckyRowLengthsTried = 60;

/// With a larger k, padding always gives the shorter transform.
inline constexpr unsigned kMostWeightedBitsOfK = 24;

/// Step s of headroom takes s times so many bits off each word. The steps widen, because a number with a
/// regular pattern of bits needs several bits more, not a fraction.
inline constexpr double kBitsOfHeadroom = 0.3;
/// A step of negative headroom adds so many. A bit more in each word makes round-off four times as large.
inline constexpr double kBitsBelowSafety = 0.75;

/// Data above this size is taken to come from main memory.
inline constexpr std::size_t kCachedBytes = 12 << 20;

/// The row pass takes a block of this size one level at a time, and splits a larger one first.
inline constexpr std::size_t kBlockBytes = 16 << 10;

/// A thread needs this many complex numbers of its own to repay two hand-overs in each squaring.
inline constexpr std::size_t kPointsForEachThread = 8192;

/// A float holds a word exactly, with two bits to spare for the top one.
inline constexpr double kMostWordBits = 22;
/// A smaller word takes up no carry.
inline constexpr double kLeastWordBits = 2;

/// The bits of a constant that one stage of the carry multiplies by. Three such products fit in 51 bits.
inline constexpr unsigned kPieceBits = 27;
inline constexpr unsigned kMostPieces = 3;
inline constexpr unsigned kMultiplierBits = 16;

/// In a base other than 2, a word of a product is multiplied before it is carried. Words may have no digits,
/// so two products can meet in one sum, with a carry of a ninth of theirs. These limits keep that below 2^53.
inline constexpr unsigned kRadixMultiplierBits = 2;
inline constexpr double kLeastWordDigits = 0.5;
inline constexpr double kLeastRadixWordBits = 3;
/// Montgomery's reduction holds 20 bits in each double, and takes four times as long for each.
inline constexpr double kLeastBitsInDouble = 5;

}  // namespace prothgrid::single
