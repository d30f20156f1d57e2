// Plans the method of logarithms: which classes of n to keep apart, and whether to test power residues.
#include <bitset>
#include <cmath>
#include <limits>
#include <numeric>

#include "sieve/plan.hpp"
#include "sieve/tuning.hpp"

namespace prothgrid::sieve {
namespace {

/// The count of sequences is estimated from this many k.
constexpr uint64_t kSampledColumns = 32;

/// The cost of the baby and giant steps for one p; for a fraction of a sequence, that fraction of one.
double stepCycles(const Stage& stage, double sequences, uint64_t length) {
  if (sequences < 1) return sequences * stepCycles(stage, 1, length);
  const double key = kFractionStepProducts * stage.productCycles();
  const uint64_t babySteps = babyStepsFor(sequences, length);
  const double giantSteps = divideUp(length, babySteps);
  return 80 + 40 * stage.productCycles() + babySteps * (key + kBabyCycles) +
         sequences * (giantSteps * (key + kGiantCycles) + 3 * stage.productCycles());
}

/// Averages over p, of which gcd(p − 1, modulus) = r leaves one sequence in r.
double testedStepCycles(const Stage& stage, double sequences, uint64_t length, uint64_t modulus) {
  std::vector<int> counts(modulus + 1);
  double total = 0;
  for (uint64_t p = 1; p <= modulus; p++) {
    if (std::gcd(p, modulus) != 1) continue;
    counts[std::gcd(p - 1, modulus)]++;
    total++;
  }
  double cycles = 0;
  for (uint64_t r = 1; r <= modulus; r++) {
    if (counts[r] > 0) cycles += counts[r] * (stepCycles(stage, sequences / r, length) + 4 * sequences / r);
  }
  return cycles / total;
}

}  // namespace

uint64_t babyStepsFor(double sequences, uint64_t length) {
  const auto balanced = static_cast<uint64_t>(std::sqrt(sequences * length * kGiantCycles / kBabyCycles));
  return divideUp(length, divideUp(length, std::clamp<uint64_t>(balanced, 1, kMaxBabySteps)));
}

ClassTable::ClassTable(const Stage& stage)
    : stage_(stage),
      rows_(std::min(stage.region.height(), kClassPeriod)),
      folded_(divideUp(rows_ * stage.region.width(), 8)) {
  static_assert(kClassPeriod % 8 == 0, "A period of rows is a whole number of bytes.");
  const uint64_t bytes = divideUp(stage.region.cells(), 8);
  uint8_t* const folded = folded_.data();
  for (uint64_t start = 0; start < bytes; start += folded_.size()) {
    const uint8_t* const source = stage.survivors + start;
    const uint64_t count = std::min<uint64_t>(folded_.size(), bytes - start);
    uint64_t at = 0;
    for (; at + 8 <= count; at += 8) {
      const uint64_t word = wordAt(folded + at, 64, 0) | wordAt(source + at, 64, 0);
      std::memcpy(folded + at, &word, 8);
    }
    for (; at < count; at++) folded[at] |= source[at];
  }
}

ClassChoice ClassTable::choose(std::optional<bool> testsResidues) const {
  const Region& region = stage_.region;
  std::vector<std::vector<uint32_t>> sample(std::min(region.width(), kSampledColumns));
  for (uint64_t at = 0; at < sample.size(); at++) {
    // A prime stride, since the pattern of survivors follows k modulo the small primes.
    const uint64_t column = at * 2'654'435'761 % region.width();
    for (uint32_t row = 0; row < rows_; row++) {
      if (hasCell(folded_.data(), row * region.width() + column)) sample[at].push_back(row);
    }
  }
  const double scale = static_cast<double>(region.width()) / sample.size();
  const double leastColumns = std::max(1.0, static_cast<double>(stage_.survivorCount) / region.height());
  double columns = 0;
  ClassChoice best{1, false, std::numeric_limits<double>::infinity()};
  const auto consider = [&](const ClassChoice& choice) {
    if (testsResidues.value_or(choice.testsResidues) == choice.testsResidues && choice.cycles < best.cycles) {
      best = choice;
    }
  };
  for (uint32_t modulus = 1; modulus <= rows_; modulus++) {
    if (kClassPeriod % modulus != 0) continue;
    std::bitset<kClassPeriod> classes;
    double sequences = 0;
    for (const auto& rows : sample) {
      std::bitset<kClassPeriod> own;
      for (const uint32_t row : rows) own[row % modulus] = true;
      sequences += scale * own.count();
      classes |= own;
    }
    sequences = std::max(sequences, leastColumns);
    if (modulus == 1) columns = sequences;
    const uint64_t length = divideUp(region.height(), modulus);
    const double table =
        // NOLINTNEXTLINE(bugprone-integer-division)
        1.5 * (classes.count() + std::min(modulus, 8U) + modulus / 8) * stage_.productCycles();
    const double hits = 3 * kStrideCycles * sequences * length / stage_.typicalPrime();
    consider({modulus, false, table + hits + stepCycles(stage_, sequences, length)});
    if (modulus % 2 == 1 || sequences > kMaxTestedSequences) continue;
    const double test =
        ((1.2 + 1.8 * columns) * bitLength(stage_.to) + 2 * sequences) * stage_.productCycles();
    consider(
        {modulus, true, 20 + 2 * table + test + hits + testedStepCycles(stage_, sequences, length, modulus)});
  }
  return std::isinf(best.cycles) ? choose(false) : best;
}

LogarithmsPlan ClassTable::plan(const ClassChoice& choice) const {
  const Region& region = stage_.region;
  const auto modulus = static_cast<uint32_t>(choice.modulus);
  const auto width = static_cast<uint32_t>(region.width());
  std::vector<uint8_t> byColumn(divideUp(region.width() * modulus, 8));
  std::vector<bool> used(modulus);
  forEachCell(folded_.data(), rows_ * width, [&](uint32_t cell) {
    used[cell / width % modulus] = true;
    addCell(byColumn.data(), cell % width * modulus + cell / width % modulus);
  });

  LogarithmsPlan plan{modulus, divideUp(region.height(), modulus), choice.testsResidues, {}, {}};
  std::vector<uint32_t> classIndex(modulus);
  for (uint32_t row = 0; row < modulus; row++) {
    classIndex[row] = plan.classes.size();
    if (used[row]) plan.classes.push_back(row);
  }
  const Run* run = region.runs().data();
  forEachCell(byColumn.data(), region.width() * modulus, [&](uint32_t at) {
    const uint32_t column = at / modulus;
    while (run->column + run->count <= column) run++;
    plan.sequences.push_back({region.kAt(*run, column), column, classIndex[at % modulus]});
  });
  // The choice rested on a sample.
  if (plan.sequences.size() > 2 * kMaxTestedSequences) plan.testsResidues = false;
  return plan;
}

}  // namespace prothgrid::sieve
