#include "single/plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace prothgrid::single {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// A count that is a product of radices, with the cheapest way to take it apart.
struct Factoring {
  std::size_t count;
  double cost;
  /// One of its radices; 1 for the count 1.
  unsigned radix;
};

double stepCost(unsigned radix, const Machine& machine) {
  return (machine.registers >= 32 ? kRoomyStepCosts : kCrampedStepCosts)[radix];
}

const Factoring* find(const std::vector<Factoring>& table, std::size_t count) {
  const auto found = std::lower_bound(table.begin(), table.end(), count,
                                      [](const Factoring& entry, std::size_t x) { return entry.count < x; });
  return found != table.end() && found->count == count ? &*found : nullptr;
}

std::vector<Factoring> tabulate(const Machine& machine) {
  constexpr std::size_t kLargest = 1 << 16;
  std::vector<std::size_t> counts{1};
  for (const std::size_t prime : {2, 3, 5, 7}) {
    for (std::size_t i = 0; i < counts.size(); i++) {
      if (counts[i] * prime <= kLargest) counts.push_back(counts[i] * prime);
    }
  }
  std::sort(counts.begin(), counts.end());
  std::vector<Factoring> table{{1, 0, 1}};
  for (std::size_t i = 1; i < counts.size(); i++) {
    Factoring best{counts[i], kNever, 0};
    for (unsigned radix = 2; radix <= 8; radix++) {
      if (best.count % radix != 0) continue;
      const double cost = find(table, best.count / radix)->cost + stepCost(radix, machine);
      if (cost < best.cost) best = {best.count, cost, radix};
    }
    table.push_back(best);
  }
  return table;
}

/// In order of count.
const std::vector<Factoring>& factorings(const Machine& machine) {
  static const std::vector<Factoring> roomy = tabulate({8, 32, true});
  static const std::vector<Factoring> cramped = tabulate({4, 16, true});
  return machine.registers >= 32 ? roomy : cramped;
}

/// Small radices come first, so that the late steps have many butterflies for each set of twiddles.
std::vector<unsigned> radicesOf(std::size_t count, const Machine& machine) {
  std::vector<unsigned> radices;
  for (; count > 1; count /= radices.back()) radices.push_back(find(factorings(machine), count)->radix);
  std::sort(radices.begin(), radices.end());
  return radices;
}

/// In the units of stepCost, for each point.
double overheadOf(const Plan& plan) {
  const double pointBytes = static_cast<double>(plan.machine.pointBytes());
  const double rows = static_cast<double>(plan.rows);
  const double columns = static_cast<double>(plan.columns);
  const double lanes = static_cast<double>(plan.machine.lanes);
  const auto excess = [](double bytes, double room) { return bytes > room ? std::log2(bytes / room) : 0; };
  const double fixedSteps = (plan.machine.wide() ? 5.7 : 4.1) + (plan.padded ? 0.25 : 0);
  // A column should stay in the first cache, and a group of rows in the second.
  const double groupBytes = lanes * columns * pointBytes;
  const double misses = 0.4 * excess(rows * pointBytes, 8 << 10) + 0.25 * excess(groupBytes, 256 << 10) +
                        0.6 * excess(groupBytes, 1 << 20);
  const double loops = 4 / rows + 12 / columns;
  // Threads share out whole groups. The plan must not depend on how many there are, so it suits 2 and 4.
  const auto idle = [&](double threads) {
    return std::ceil(rows / lanes / threads) * threads * lanes / rows - 1;
  };
  const double imbalance = plan.points() < 4 * kPointsForEachThread ? 0 : 1.5 * idle(2) + 0.5 * idle(4);
  return fixedSteps + misses + loops + imbalance;
}

bool isSound(const Plan& plan) {
  return plan.wordBits() >= 2 && plan.wordBits() <= kMostWordBits && plan.carryWords(0) <= plan.columns;
}

Plan withColumns(Plan plan, const Factoring& leaves) {
  plan.columns = leaves.count * 2 * kLeaf;
  return plan;
}

/// The cheapest plan with at least so many spare bits and so many points.
std::optional<Plan> cheapest(const Form& form, const Machine& machine, double spareBits, std::size_t points) {
  constexpr std::size_t kMostRows = 4096;
  const std::vector<Factoring>& table = factorings(machine);
  std::optional<Plan> best;
  double bestCost = kNever;
  for (const bool padded : {false, true}) {
    // The right-angle transform is negacyclic, so its weights serve c = 1 alone.
    if (!padded && (form.c != 1 || form.k >> 24 != 0)) continue;
    // Only the number of points counts towards round-off, so one search for the most that are too few serves
    // every shape.
    Plan probe{form, machine, padded, 1, 1};
    for (std::size_t step = std::size_t{1} << 25; step > 0; step /= 2) {
      probe.columns += step;
      const double bits = probe.wordBits();
      if (bits < 2 || (bits <= kMostWordBits && probe.spareBits() >= spareBits)) probe.columns -= step;
    }
    const std::size_t vectors = std::max(probe.columns + 1, (points + machine.lanes - 1) / machine.lanes);
    for (const Factoring& height : table) {
      const Plan shape{form, machine, padded, height.count * machine.edgeRadix(), 0};
      if (shape.rows > kMostRows) break;
      if (shape.rows % machine.lanes != 0) continue;
      auto leaves = std::partition_point(table.begin(), table.end(), [&](const Factoring& entry) {
        return withColumns(shape, entry).columns * shape.rows < vectors;
      });
      // A longer row may have cheaper radices, or be the first to hold a carry.
      for (int tries = 0; tries < 8 && leaves != table.end(); tries++, ++leaves) {
        const Plan plan = withColumns(shape, *leaves);
        const double size = static_cast<double>(plan.points());
        if (size * (height.cost + leaves->cost + 4) > bestCost) continue;
        const double cost = size * (height.cost + leaves->cost + overheadOf(plan));
        if (cost >= bestCost || !isSound(plan) || plan.spareBits() < spareBits) continue;
        best = plan;
        bestCost = cost;
      }
    }
  }
  return best;
}

}  // namespace

unsigned Plan::topBits() const {
  return form.k == 1 ? 0 : 64 - static_cast<unsigned>(__builtin_clzll(form.k - 1));
}

double Plan::wordBits() const {
  const double top = padded ? topBits() : std::log2(static_cast<double>(form.k));
  return (static_cast<double>(form.n) + top) / static_cast<double>(words());
}

double Plan::spareBits() const {
  // Round-off is 4^bits times the square root of the length, times k where the weights reduce, and grows
  // slowly with the number of steps.
  const double most =
      padded ? kPaddedWordBits : kWeightedWordBits - std::log2(static_cast<double>(form.k)) / 2;
  const double lost = kBitsForEachLevel * std::log2(static_cast<double>(points()));
  return most - lost - (machine.fused ? 0 : kBitsLostUnfused) - wordBits();
}

std::size_t Plan::carryWords(unsigned multiplierBits) const {
  const double bits = wordBits();
  const double largest = 2 * bits + std::log2(static_cast<double>(words())) + 2 + (padded ? 0 : topBits());
  const double carry = std::min(largest, 51.0) - (bits - 1) + (padded ? topBits() : 0) + multiplierBits;
  return static_cast<std::size_t>(std::ceil((carry + 4) / bits));
}

std::vector<unsigned> Plan::columnRadices() const { return radicesOf(rows / machine.edgeRadix(), machine); }

std::vector<unsigned> Plan::rowRadices() const { return radicesOf(columns / (2 * kLeaf), machine); }

std::optional<Plan> choosePlan(const Form& form, const Machine& machine, int headroom) {
  // A bit more in each word makes round-off four times as large.
  if (headroom <= 0) return cheapest(form, machine, 0.75 * headroom, 0);
  std::optional<Plan> plan = cheapest(form, machine, 0, 0);
  // The steps widen, because a number with a regular pattern of bits needs several bits more, not a fraction.
  for (int step = 1; step <= headroom && plan; step++) {
    plan = cheapest(form, machine, plan->spareBits() + 0.3 * step, plan->points() + 1);
  }
  return plan;
}

}  // namespace prothgrid::single
