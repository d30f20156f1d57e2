// A segmented sieve of Eratosthenes that stops at a fixed bound, so that it starts as quickly near 2^62 as
// near 2^32. The composites that it lets through cost the methods time, and nothing else.
#pragma once

#include <vector>

#include "sieve/batch.hpp"
#include "sieve/small_primes.hpp"

namespace prothgrid::PROTHGRID_ISA {

/// The odd primes from `from` to `to`, ascending, with those composites that have no factor below `bound`.
class PrimeWindow {
 public:
  /// `fill` may write this many numbers beyond those wanted.
  static constexpr size_t kSlack = 72;

  PrimeWindow(uint64_t from, uint64_t to, uint32_t bound)
      : from_(std::max<uint64_t>(from, kDeepBound)), to_(to), nextByte_(from_ / 30) {
    const auto& primes = smallPrimes();
    listed_ = std::lower_bound(primes.data(), primes.data() + primes.size(), from);
    listedEnd_ = std::upper_bound(listed_, primes.data() + primes.size(), to);
    if (to < from_) return;
    bytesLeft_ = to / 30 - nextByte_ + 1;
    for (const uint32_t q : primes) {
      if (q >= bound || uint64_t{q} * q > to) break;
      if (q > kLastPatternPrime) wheels_.push_back({q, -static_cast<int32_t>(nextByte_ % q)});
      if (q < kShallowBound) shallowCount_ = wheels_.size();
    }
    margin_ = divideUp(wheels_.empty() ? 0 : wheels_.back().prime, 64) * 64;
    memory_ = Aligned<uint8_t>(2 * margin_ + std::min(bytesLeft_, kSegment) + Pattern::kOverhang);
  }

  /// Writes at least `wanted` numbers, unless the window ends first, and gives their count.
  size_t fill(uint64_t* out, size_t wanted) {
    size_t count = 0;
    while (listed_ != listedEnd_ && count < wanted) out[count++] = *listed_++;
    while (count < wanted && (read_ < length_ || nextSegment())) {
      const uint8_t* bytes = segment();
      size_t read = read_;
      uint64_t base = 30 * (nextByte_ - length_ + read);
      for (const size_t length = length_; read < length && count < wanted; read += 8, base += 240) {
        count += unpack(load<uint64_t>(bytes + read), base, out + count);
      }
      read_ = read;
    }
    return count;
  }

 private:
  static constexpr uint64_t kSegment = 256 << 10;
  static constexpr int32_t kBlock = 32 << 10;

  /// The multiples of a prime repeat every `prime` bytes, one in each bit. The next turn starts at `turn`.
  struct Wheel {
    uint32_t prime;
    int32_t turn;
  };

  struct Tables {
    /// For q ≡ r (mod 30), the multiple in bit b is q · factor[r][b], in byte (q/30) · factor + carry.
    uint8_t factor[30][8] = {};
    uint8_t carry[30][8] = {};
    /// The number that each bit of a word stands for; the last entry is for a word that has run out.
    uint8_t offset[65] = {};

    constexpr Tables() {
      for (int bit = 0; bit < 64; bit++) offset[bit] = 30 * (bit / 8) + kWheel[bit % 8];
      for (const int r : kWheel) {
        for (const int m : kWheel) {
          for (int bit = 0; bit < 8; bit++) {
            if (r * m % 30 != kWheel[bit]) continue;
            factor[r][bit] = m;
            carry[r][bit] = r * m / 30;
          }
        }
      }
    }
  };
  static const Tables kTables;

  uint8_t* segment() const { return memory_.data() + margin_; }

  /// Writes four at a time, so that the loop's length is easier to predict.
  static PROTHGRID_INLINE size_t unpack(uint64_t bits, uint64_t base, uint64_t* out) {
    const size_t count = __builtin_popcountll(bits);
    do {
      PROTHGRID_UNROLL
      for (int at = 0; at < 4; at++, bits &= bits - 1) {
        *out++ = base + kTables.offset[bits == 0 ? 64 : trailingZeros(bits)];
      }
    } while (bits != 0);
    return count;
  }

  /// Whole turns only: the first and last reach into the margins.
  static PROTHGRID_INLINE void crossOff(Wheel& wheel, uint8_t* bytes, std::ptrdiff_t end) {
    const uint32_t q = wheel.prime;
    size_t offsets[8];
    PROTHGRID_UNROLL
    for (int bit = 0; bit < 8; bit++) {
      offsets[bit] = q / 30 * kTables.factor[q % 30][bit] + kTables.carry[q % 30][bit];
    }
    uint8_t* turn = bytes + wheel.turn;
    for (; turn < bytes + end; turn += q) {
      PROTHGRID_UNROLL
      for (int bit = 0; bit < 8; bit++) turn[offsets[bit]] &= ~(1 << bit);
    }
    wheel.turn = static_cast<int32_t>(turn - bytes);
  }

  void applyPatterns() {
    const Pattern* all = patterns().data();
    for (size_t start = 0; start < length_; start += Pattern::kOverhang) {
      const uint8_t* sources[kPatternCount];
      for (size_t at = 0; at < kPatternCount; at++) {
        sources[at] = all[at].bytes.data() + (nextByte_ + start) % all[at].period;
      }
      for (size_t byte = 0; byte < Pattern::kOverhang; byte += sizeof(Words)) {
        Words bits = ~Words{};
        PROTHGRID_UNROLL
        for (const uint8_t* source : sources) bits &= load<Words>(source + byte);
        store(segment() + start + byte, bits);
      }
    }
  }

  void trimEnds() {
    uint8_t* bytes = segment();
    for (int bit = 0; bit < 8; bit++) {
      if (30 * nextByte_ + kWheel[bit] < from_) bytes[0] &= ~(1 << bit);
      if (30 * (nextByte_ + length_ - 1) + kWheel[bit] > to_) bytes[length_ - 1] &= ~(1 << bit);
    }
    std::memset(bytes + length_, 0, 8);
  }

  bool nextSegment() {
    if (bytesLeft_ == 0) return false;
    length_ = std::min(bytesLeft_, kSegment);
    const auto length = static_cast<int32_t>(length_);
    uint8_t* bytes = segment();
    Wheel* const shallowEnd = wheels_.data() + shallowCount_;
    Wheel* const deepEnd = wheels_.data() + wheels_.size();
    applyPatterns();
    for (int32_t start = 0; start < length; start += kBlock) {
      const int32_t end = std::min(start + kBlock, length);
      for (Wheel* wheel = wheels_.data(); wheel != shallowEnd; wheel++) crossOff(*wheel, bytes, end);
    }
    for (Wheel* wheel = shallowEnd; wheel != deepEnd; wheel++) crossOff(*wheel, bytes, length);
    // The turn that ran past this segment is done again in the next.
    for (Wheel& wheel : wheels_) wheel.turn -= length + static_cast<int32_t>(wheel.prime);
    trimEnds();
    nextByte_ += length_;
    bytesLeft_ -= length_;
    read_ = 0;
    return true;
  }

  const uint32_t* listed_;
  const uint32_t* listedEnd_;
  uint64_t from_;
  uint64_t to_;
  uint64_t nextByte_;
  uint64_t bytesLeft_ = 0;
  std::vector<Wheel> wheels_;
  size_t shallowCount_ = 0;
  Aligned<uint8_t> memory_;
  size_t margin_ = 0;
  size_t length_ = 0;
  size_t read_ = 0;
};

inline constexpr PrimeWindow::Tables PrimeWindow::kTables;

/// Calls take(moduli) for a window's numbers, a batch at a time and ascending. It leaves out the primes of
/// `base`, which divide no k·base^n ± 1 and have no inverse of the base.
template <typename Take>
void forEachBatch(uint64_t from, uint64_t to, uint32_t bound, uint64_t base, Take take) {
  constexpr size_t kChunk = 512;
  PrimeWindow window(from, to, bound);
  uint64_t waiting[kChunk + PrimeWindow::kSlack];
  Moduli primes;
  size_t count = 0;
  while (const size_t added = window.fill(waiting + count, kChunk - count)) {
    count += added;
    if (from <= base) {
      count = std::remove_if(waiting, waiting + count, [&](uint64_t p) { return base % p == 0; }) - waiting;
    }
    const uint64_t* next = waiting;
    for (primes.count = kBatch; count >= kBatch; count -= kBatch, next += kBatch) {
      std::memcpy(primes.at, next, sizeof primes.at);
      take(primes);
    }
    std::memmove(waiting, next, count * sizeof *next);
  }
  if (count == 0) return;
  std::copy_n(waiting, primes.count = count, primes.at);
  primes.pad();
  take(primes);
}

}  // namespace prothgrid::PROTHGRID_ISA
