// Finds the giant steps that equal a baby step. Nearly always there are none, so a filter decides first.
#pragma once

#include <vector>

#include "sieve/batch.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// A list of keys for each lane. Keys come a row at a time, one for each lane, and are transposed in squares.
class KeyLists {
 public:
  /// Starts empty lists with room for `length` keys each.
  void reset(size_t length) {
    count_ = 0;
    if (length <= stride_) return;
    // An odd number of cache lines, so that the lists fall into different cache sets.
    stride_ = 8 * (divideUp(length, 8) | 1);
    keys_ = Aligned<uint64_t>(stride_ * kBatch);
  }

  /// Fill it, then call `push`.
  PROTHGRID_INLINE LaneWords& nextRow() { return rows_[count_ % kLanes]; }

  PROTHGRID_INLINE void push() {
    if (++count_ % kLanes == 0) writeSquares(count_ - kLanes);
  }

  /// Makes the last rows readable.
  void finish() {
    if (count_ % kLanes != 0) writeSquares(count_ - count_ % kLanes);
  }

  const uint64_t* of(size_t lane) const { return keys_.data() + lane * stride_; }

 private:
  PROTHGRID_INLINE void writeSquares(size_t position) {
    uint64_t* list = keys_.data() + position;
    const size_t stride = stride_;
    for (size_t lane = 0; lane < kBatch; lane += kLanes) {
      Vec square[kLanes];
      PROTHGRID_UNROLL
      for (size_t row = 0; row < kLanes; row++) square[row] = load<Vec>(rows_[row].at + lane);
      transpose(square);
      PROTHGRID_UNROLL
      for (size_t row = 0; row < kLanes; row++, list += stride) store(list, square[row]);
    }
  }

  LaneWords rows_[kLanes] = {};
  size_t count_ = 0;
  size_t stride_ = 0;
  Aligned<uint64_t> keys_;
};

class Matcher {
 public:
  /// Calls `match(baby, giant)` with the positions of each equal pair. Keys must look random.
  template <typename Match>
  void run(const uint64_t* babies, size_t babyCount, const uint64_t* giants, size_t giantCount, Match match) {
    findSuspects(babies, babyCount, giants, giantCount);
    if (suspects_.empty()) return;
    // So many buckets that a baby step seldom meets a full one, but few enough to clear quickly.
    const size_t buckets = std::min({128 * suspects_.size(), 8 * babyCount, size_t{2048}});
    const int shift = 64 - bitLength(std::max(buckets, 2 * suspects_.size()));
    heads_.assign(size_t{1} << (64 - shift), 0);
    for (uint32_t at = 0; at < suspects_.size(); at++) {
      uint32_t& head = heads_[giants[suspects_[at].giant] >> shift];
      suspects_[at].next = head;
      head = at + 1;
    }
    const uint32_t* const heads = heads_.data();
    for (size_t baby = 0; baby < babyCount; baby++) {
      const uint64_t key = babies[baby];
      for (uint32_t link = heads[key >> shift]; __builtin_expect(link != 0, 0);
           link = suspects_[link - 1].next) {
        const uint32_t giant = suspects_[link - 1].giant;
        if (giants[giant] == key) match(baby, giant);
      }
    }
  }

 private:
  struct Suspect {
    uint32_t giant;
    /// The position of the next suspect in the same bucket, plus one.
    uint32_t next;
  };

  /// A Bloom filter in which a key is its own pattern of bits: its top bits choose a word, and it is ORed
  /// into that. With 3 to 6 words for each key, about one giant step in 5,000 passes falsely.
  __attribute__((noinline)) void findSuspects(const uint64_t* babies, size_t babyCount,
                                              const uint64_t* giants, size_t giantCount) {
    const int shift = 64 - std::max(4, bitLength(3 * babyCount));
    const size_t words = size_t{1} << (64 - shift);
    if (words > filterWords_) filter_ = Aligned<uint64_t>(filterWords_ = words);
    uint64_t* const filter = filter_.data();
    std::memset(filter, 0, words * sizeof *filter);
    suspects_.clear();
#pragma GCC unroll 4
    for (const uint64_t* baby = babies; baby != babies + babyCount; baby++) {
      filter[*baby >> shift] |= *baby;
    }
#pragma GCC unroll 4
    for (const uint64_t* giant = giants; giant != giants + giantCount; giant++) {
      if (__builtin_expect((*giant & ~filter[*giant >> shift]) == 0, 0)) suspect(giant - giants);
    }
  }

  __attribute__((noinline)) void suspect(uint32_t giant) { suspects_.push_back({giant, 0}); }

  Aligned<uint64_t> filter_;
  size_t filterWords_ = 0;
  std::vector<Suspect> suspects_;
  std::vector<uint32_t> heads_;
};

}  // namespace prothgrid::PROTHGRID_ISA
