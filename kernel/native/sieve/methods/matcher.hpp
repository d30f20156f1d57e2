// Finds the giant steps that equal a baby step. Nearly always there are none, so a filter decides first.
#pragma once

#include <vector>

#include "sieve/batch.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// A list of keys for each lane. Eight lanes share each cache line, so vectors store whole, and the lines
/// that one lane brings into the cache serve the next seven.
class KeyLists {
 public:
  static constexpr size_t kStride = 8;

  /// Loses the contents.
  void reserve(size_t length) {
    if (length <= length_) return;
    // Odd, so that the streams of the vectors fall into different cache sets.
    length_ = length | 1;
    keys_ = Aligned<uint64_t>(length_ * kBatch + kStride);
  }

  /// The lane's keys are kStride apart.
  PROTHGRID_INLINE uint64_t* of(size_t lane) const {
    return keys_.data() + lane / kStride * kStride * length_ + lane % kStride;
  }

 private:
  size_t length_ = 0;
  Aligned<uint64_t> keys_;
};

class Matcher {
 public:
  /// Calls `match(baby, giant)` with the positions of each equal pair. Keys must look random.
  template <typename Match>
  void run(const uint64_t* babies, size_t babyCount, const uint64_t* giants, size_t giantCount, Match match) {
    findSuspects(babies, babyCount, giants, giantCount);
    if (suspects_.empty()) return;
    const int shift = 64 - std::max(8, bitLength(4 * suspects_.size()));
    heads_.assign(size_t{1} << (64 - shift), 0);
    for (uint32_t at = 0; at < suspects_.size(); at++) {
      uint32_t& head = heads_[giants[suspects_[at].giant * kStride] >> shift];
      suspects_[at].next = head;
      head = at + 1;
    }
    const uint32_t* const heads = heads_.data();
    for (size_t baby = 0; baby < babyCount; baby++) {
      const uint64_t key = babies[baby * kStride];
      for (uint32_t link = heads[key >> shift]; __builtin_expect(link != 0, 0);
           link = suspects_[link - 1].next) {
        const uint32_t giant = suspects_[link - 1].giant;
        if (giants[giant * kStride] == key) match(baby, giant);
      }
    }
  }

 private:
  static constexpr size_t kStride = KeyLists::kStride;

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
    for (const uint64_t* baby = babies; baby != babies + babyCount * kStride; baby += kStride) {
      filter[*baby >> shift] |= *baby;
    }
#pragma GCC unroll 4
    for (const uint64_t* giant = giants; giant != giants + giantCount * kStride; giant += kStride) {
      if (__builtin_expect((*giant & ~filter[*giant >> shift]) == 0, 0)) suspect((giant - giants) / kStride);
    }
  }

  __attribute__((noinline)) void suspect(uint32_t giant) { suspects_.push_back({giant, 0}); }

  Aligned<uint64_t> filter_;
  size_t filterWords_ = 0;
  std::vector<Suspect> suspects_;
  std::vector<uint32_t> heads_;
};

}  // namespace prothgrid::PROTHGRID_ISA
