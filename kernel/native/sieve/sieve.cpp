#include "sieve/sieve.hpp"

#include <atomic>
#include <future>

#include "arithmetic/require.hpp"
#include "sieve/search.hpp"
#include "sieve/tuning.hpp"

namespace prothgrid::sieve {
namespace {

/// Where primes below this would list more hits than one for every kCellsPerHit cells, an array takes them.
constexpr uint64_t kArrayLimit = 1 << 16;
constexpr uint64_t kCellsPerHit = 64;
/// The array's entries are odd, so this stands for 2.
constexpr std::uint16_t kEntryOfTwo = 1;
/// Starting a thread and a window of primes takes about a tenth of this.
constexpr double kLeastPieceCycles = 4e6;
/// A few pieces for each thread even out their speeds.
constexpr unsigned kPiecesForEachThread = 4;

/// Roughly ln p, the mean gap between the primes near p.
double primeGapAt(uint64_t p) { return 0.7 * bitLength(p); }

/// Stages end below 2^4, 2^8 and each power of 4 from there on, so none spans kArrayLimit or kFloatLimit.
uint64_t stageEnd(uint64_t from) {
  const int bits = bitLength(from);
  return (uint64_t{1} << (bits <= 8 ? (bits + 3) & ~3 : (bits + 1) & ~1)) - 1;
}

bool byCellThenPrime(const Hit& a, const Hit& b) {
  return a.cell != b.cell ? a.cell < b.cell : a.prime < b.prime;
}

/// Visits the survivors that 2 divides properly: in an odd base, those with an odd k.
template <typename Visit>
void forEachEven(const Region& region, const uint8_t* survivors, Visit visit) {
  std::vector<uint8_t> oddColumns(divideUp(region.width(), 8));
  for (const Run& run : region.runs()) {
    for (uint64_t k = run.first, column = run.column; k <= run.last; k = region.kAfter(k), column++) {
      if (k % 2 == 1) addCell(oddColumns.data(), column);
    }
  }
  uint64_t rowStart = 0;
  forEachCell(survivors, region.cells(), [&](uint64_t cell) {
    while (cell - rowStart >= region.width()) rowStart += region.width();
    const bool isEven =
        region.isCullen() ? (region.nFrom() + cell) % 2 == 1 : hasCell(oddColumns.data(), cell - rowStart);
    if (isEven && !region.holds(cell, 2)) visit(cell);
  });
}

/// Runs `work` on so many threads, of which this is one. WebAssembly has no others.
template <typename Work>
std::vector<Hit> hitsOfAll([[maybe_unused]] uint64_t threads, const Work& work) {
#if defined(__wasm__)
  return work();
#else
  std::vector<std::future<std::vector<Hit> > > helpers;
  while (helpers.size() + 1 < threads) helpers.push_back(std::async(std::launch::async, work));
  std::vector<Hit> found = work();
  for (auto& helper : helpers) {
    const std::vector<Hit> more = helper.get();
    found.insert(found.end(), more.begin(), more.end());
  }
  return found;
#endif
}

}  // namespace

Removals::Removals(const Region& region, const uint8_t* survivors, uint64_t from, uint64_t to,
                   const Options& options)
    : cells_(region.cells()) {
  require(to <= kMaxPrime, "Expected primes up to 2^62.");
  require(options.threads >= 1 && options.threads <= kMaxThreads, "Expected from 1 to 1024 threads.");
  to = std::min(to, kMaxPrime - 1);
  const uint64_t initial = countCells(survivors, cells_);
  std::vector<uint8_t> copy;
  const auto dropFound = [&](bool inArray) {
    if (copy.empty()) copy.assign(survivors, survivors + divideUp(cells_, 8));
    for (const Hit& hit : hits_) removeCell(copy.data(), hit.cell);
    if (inArray) smallCount_ = removeSmall(copy.data());
  };
  if (from <= 2 && to >= 2 && region.base() % 2 == 1) {
    std::uint16_t* const least = initial / 2 > cells_ / kCellsPerHit ? array() : nullptr;
    forEachEven(region, survivors, [&](uint32_t cell) {
      if (least != nullptr) {
        least[cell] = kEntryOfTwo;
      } else {
        hits_.push_back({cell, 2});
      }
    });
    dropFound(least != nullptr);
  }
  for (from = std::max<uint64_t>(from, 3); from <= to && size() < initial; from = stageEnd(from) + 1) {
    const uint64_t end = std::min(to, stageEnd(from));
    const Stage stage{region, copy.empty() ? survivors : copy.data(),           initial - size(), from,
                      end,    PROTHGRID_SELECT(options.isa, floatLanesFor)(end)};
    const double hitShare = (end - from + 1) / (stage.typicalPrime() * primeGapAt(end));
    // NOLINTNEXTLINE(bugprone-integer-division)
    const bool inArray = end < kArrayLimit && stage.survivorCount * hitShare > cells_ / kCellsPerHit;
    runStage(stage, options, inArray ? array() : nullptr);
    if (end == to && !inArray) break;
    dropFound(inArray);
  }
}

std::uint16_t* Removals::array() {
  if (!least_) least_.reset(static_cast<std::uint16_t*>(std::calloc(cells_, 2)));
  if (!least_) throw std::bad_alloc();
  return least_.get();
}

void Removals::runStage(const Stage& stage, const Options& options, std::uint16_t* least) {
  const Plan plan = planStage(stage, options.method);
  const uint32_t bound = plan.cycles < kCheapMethodCycles ? kShallowBound : kDeepBound;
  const uint64_t span = stage.to - stage.from + 1;
  const double cycles = (plan.cycles + kCheapMethodCycles) * span / primeGapAt(stage.to);
  // The array has one writer.
  const double most = least != nullptr || options.threads == 1 ? 1 : kPiecesForEachThread * options.threads;
  const uint64_t pieceSpan =
      divideUp(span, static_cast<uint64_t>(std::clamp(cycles / kLeastPieceCycles, 1.0, most)));
  const uint64_t pieces = divideUp(span, pieceSpan);

  std::atomic<uint64_t> nextPiece{0};
  const auto work = [&] {
    Sink sink(stage.region, stage.survivors, uint64_t{bound} * bound, least);
    for (uint64_t piece = nextPiece++; piece < pieces; piece = nextPiece++) {
      const uint64_t from = stage.from + piece * pieceSpan;
      PROTHGRID_SELECT(options.isa, search)
      (stage, plan, {from, std::min(stage.to, from + pieceSpan - 1), bound}, sink);
    }
    return sink.finish();
  };
  std::vector<Hit> found = hitsOfAll(std::min<uint64_t>(options.threads, pieces), work);

  std::sort(found.begin(), found.end(), [](const Hit& a, const Hit& b) { return byCellThenPrime(a, b); });
  const auto sameCell = [](const Hit& a, const Hit& b) { return a.cell == b.cell; };
  const size_t earlier = hits_.size();
  hits_.insert(hits_.end(), found.begin(), std::unique(found.begin(), found.end(), sameCell));
  std::inplace_merge(hits_.begin(), hits_.begin() + earlier, hits_.end(), byCellThenPrime);
}

size_t Removals::removeSmall(uint8_t* survivors) const {
  const std::uint16_t* const least = least_.get();
  size_t count = 0;
  for (uint64_t first = 0; first < cells_; first += 8) {
    // The low bit of an entry tells whether it holds a prime. Products gather and sum those bits.
    uint64_t entries[2] = {};
    if (cells_ - first >= 8) {
      std::memcpy(entries, least + first, 16);
    } else {
      std::memcpy(entries, least + first, 2 * (cells_ - first));
    }
    constexpr uint64_t kLowBits = 0x0001'0001'0001'0001;
    const auto gather = [](uint64_t four) { return (four & kLowBits) * 0x1000'2000'4000'8000 >> 60; };
    survivors[first / 8] &= ~(gather(entries[0]) | gather(entries[1]) << 4);
    count += ((entries[0] & kLowBits) + (entries[1] & kLowBits)) * kLowBits >> 48;
  }
  return count;
}

void Removals::copyTo(uint32_t* cells, uint64_t* primes) const {
  const std::uint16_t* const least = least_.get();
  size_t written = 0;
  uint64_t cell = 0;
  const auto copySmallBelow = [&](uint64_t end) {
    if (least == nullptr) return;
    // An empty cell is written too, and then overwritten: a branch would be mispredicted.
    for (const size_t total = size(); cell < end && written < total; cell++) {
      cells[written] = static_cast<uint32_t>(cell);
      primes[written] = least[cell] + uint64_t{least[cell] == kEntryOfTwo};
      written += least[cell] & 1;
    }
  };
  for (const Hit& hit : hits_) {
    copySmallBelow(hit.cell);
    cells[written] = hit.cell;
    primes[written++] = hit.prime;
  }
  copySmallBelow(cells_);
}

}  // namespace prothgrid::sieve
