#include "hunts/slice.hpp"

#include <utility>

#include "hunts/roots.hpp"

namespace prothgrid::hunts {
namespace {

constexpr uint64_t kBucketWords = kBucketCells / 64;

inline void mark(uint64_t* words, uint64_t cell) { words[cell / 64] |= uint64_t{1} << cell % 64; }

/// The marks of one small prime, which repeat after `prime` words. It holds a bucket's worth beyond those.
struct Stamp {
  uint64_t prime;
  std::vector<uint64_t> words;

  void addRoot(uint64_t cell) {
    for (; cell < 64 * words.size(); cell += prime) mark(words.data(), cell);
  }

  void apply(uint64_t* __restrict bucket, uint64_t firstWord) const {
    const uint64_t* __restrict from = words.data() + firstWord % prime;
    for (size_t at = 0; at < kBucketWords; at++) bucket[at] |= from[at];
  }
};

/// A root that is followed from piece to piece.
struct Stride {
  uint32_t cell;
  uint32_t prime;
};

void markUpTo(uint64_t* words, std::vector<Stride>& strides, uint64_t end) {
  for (Stride& stride : strides) {
    uint64_t cell = stride.cell;
    for (const uint64_t prime = stride.prime; cell < end; cell += prime) mark(words, cell);
    stride.cell = static_cast<uint32_t>(cell);
  }
}

/// Large primes mark the bitmap as they come. The others wait, and then mark it a piece at a time, in cache.
class Marks final : public RootSink {
 public:
  explicit Marks(uint64_t cells) : cells_(cells), words_(divideUp(cells, kBucketCells) * kBucketWords) {}

  void take(const Root* roots, size_t count) override {
    uint64_t* const words = words_.data();
    const uint64_t cells = cells_;
    for (const Root* root = roots; root != roots + count; root++) {
      if (root->prime < kMiddleTier.limit) {
        keep(*root);
        continue;
      }
      for (uint64_t cell = root->cell, prime = root->prime; cell < cells; cell += prime) mark(words, cell);
    }
  }

  Survivors finish() {
    Survivors survivors{{0}, {}};
    for (uint64_t first = 0; first < cells_; first += kBucketCells) {
      for (const auto& [tier, strides] : {std::pair{kMiddleTier, &middle_}, {kNearTier, &near_}}) {
        if (first % tier.cells == 0) markUpTo(words_.data(), *strides, std::min(cells_, first + tier.cells));
      }
      uint64_t* const bucket = words_.data() + first / 64;
      for (const Stamp& stamp : stamps_) stamp.apply(bucket, first / 64);
      collect(bucket, std::min(kBucketCells, cells_ - first), survivors);
    }
    return survivors;
  }

 private:
  void keep(const Root& root) {
    // A prime that is itself a member has passed over its first cell, so its marks do not repeat from the
    // start.
    if (root.prime >= kPatternLimit || root.cell >= root.prime || cells_ < kBucketCells) {
      const Stride stride{static_cast<uint32_t>(root.cell), static_cast<uint32_t>(root.prime)};
      return (root.prime < kNearTier.limit ? near_ : middle_).push_back(stride);
    }
    if (stamps_.empty() || stamps_.back().prime != root.prime)
      stamps_.push_back({root.prime, std::vector<uint64_t>(root.prime + kBucketWords)});
    stamps_.back().addRoot(root.cell);
  }

  static void collect(const uint64_t* bucket, uint64_t cells, Survivors& survivors) {
    for (uint64_t first = 0; first < cells; first += 64) {
      forEachBit(~bucket[first / 64], [&](size_t bit) {
        if (first + bit < cells) survivors.lows.push_back(static_cast<std::uint16_t>(first + bit));
      });
    }
    survivors.starts.push_back(static_cast<uint32_t>(survivors.lows.size()));
  }

  uint64_t cells_;
  std::vector<uint64_t> words_;
  std::vector<Stamp> stamps_;
  std::vector<Stride> near_;
  std::vector<Stride> middle_;
};

}  // namespace

Survivors sieveSlice(const Line& line, uint64_t depth, Isa isa) {
  line.check();
  require(line.cells <= kMostSliceCells, "Expected a slice of at most 2^28 cells.");
  require(depth <= kLargestPrime, "Expected primes below 2^62.");
  Marks marks(line.cells);
  PROTHGRID_SELECT(isa, findRoots)(line, 0, depth, marks);
  return marks.finish();
}

}  // namespace prothgrid::hunts
