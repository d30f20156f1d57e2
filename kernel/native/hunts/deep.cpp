#include "hunts/deep.hpp"

#include <utility>

#include "hunts/roots.hpp"

namespace prothgrid::hunts {
namespace {

void checkShape(const Line& line, const SurvivorsView& list) {
  constexpr const char* kExpected = "Expected a list of survivors of this line.";
  require(list.startCount == divideUp(line.cells, kBucketCells) + 1, kExpected);
  require(list.starts[0] == 0 && list.starts[list.startCount - 1] == list.count, kExpected);
  require(std::is_sorted(list.starts, list.starts + list.startCount), kExpected);
}

/// Most multiples of a prime miss the list. A filter, with one bit for every few cells, turns them away.
class Finder final : public RootSink {
 public:
  Finder(const Line& line, const SurvivorsView& list)
      : cells_(line.cells),
        list_(list),
        shift_(std::max(bitLength(cells_ / (kFilterBitsPerSurvivor * list.count)) - 1, 0)),
        filter_((cells_ >> shift_) / 8 + 1),
        removed_(list.count / 8 + 1) {
    for (uint64_t bucket = 0; bucket + 1 < list.startCount; bucket++) {
      for (size_t place = list.starts[bucket], end = list.starts[bucket + 1]; place < end; place++) {
        const uint64_t cell = bucket << kBucketBits | list.lows[place];
        require(cell < cells_ && (place + 1 == end || list.lows[place] < list.lows[place + 1]),
                "Expected survivors that ascend, and lie on the line.");
        addCell(filter_.data(), cell >> shift_);
      }
    }
  }

  void take(const Root* roots, size_t count) override {
    const uint8_t* const filter = filter_.data();
    size_t waiting = waitingCount_;
    for (const Root* root = roots; root != roots + count; root++) {
      for (uint64_t cell = root->cell, prime = root->prime; cell < cells_; cell += prime) {
        __builtin_prefetch(filter + (cell >> shift_) / 8);
        waiting_[waiting++] = {cell, prime};
        if (waiting == kReadsInFlight) lookUp(std::exchange(waiting, 0));
      }
    }
    waitingCount_ = waiting;
  }

  std::vector<Removal> finish() {
    lookUp(waitingCount_);
    std::sort(removals_.begin(), removals_.end(),
              [](const Removal& a, const Removal& b) { return a.place < b.place; });
    return std::move(removals_);
  }

 private:
  /// Survivors are spread evenly, so this is within a few places. It is the bucket's end only for an empty
  /// one.
  size_t guess(uint64_t cell) const {
    const uint32_t* bucket = list_.starts + (cell >> kBucketBits);
    return bucket[0] + ((bucket[1] - bucket[0]) * (cell % kBucketCells) >> kBucketBits);
  }

  void lookUp(size_t count) {
    size_t passed = 0;
    for (size_t at = 0; at < count; at++) {
      waiting_[passed] = waiting_[at];
      passed += hasCell(filter_.data(), waiting_[at].cell >> shift_);
    }
    for (size_t at = 0; at < passed; at++) __builtin_prefetch(list_.lows + guess(waiting_[at].cell));
    for (size_t at = 0; at < passed; at++) remove(waiting_[at]);
  }

  void remove(const Root& hit) {
    const uint32_t* bucket = list_.starts + (hit.cell >> kBucketBits);
    const uint64_t low = hit.cell % kBucketCells;
    size_t place = guess(hit.cell);
    while (place > bucket[0] && list_.lows[place - 1] >= low) place--;
    while (place < bucket[1] && list_.lows[place] < low) place++;
    if (place == bucket[1] || list_.lows[place] != low || hasCell(removed_.data(), place)) return;
    addCell(removed_.data(), place);
    removals_.push_back({static_cast<uint32_t>(place), hit.prime});
  }

  uint64_t cells_;
  SurvivorsView list_;
  int shift_;
  std::vector<uint8_t> filter_;
  std::vector<uint8_t> removed_;
  size_t waitingCount_ = 0;
  Root waiting_[kReadsInFlight];
  std::vector<Removal> removals_;
};

}  // namespace

std::vector<Removal> sieveDeep(const Line& line, const SurvivorsView& survivors, uint64_t from, uint64_t to,
                               Isa isa) {
  line.check();
  checkShape(line, survivors);
  require(to <= kLargestPrime, "Expected primes below 2^62.");
  if (survivors.count == 0) return {};
  Finder finder(line, survivors);
  PROTHGRID_SELECT(isa, findRoots)(line, from, to, finder);
  return finder.finish();
}

}  // namespace prothgrid::hunts
