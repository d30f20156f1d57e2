#include "single/plan.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <optional>

#include "single/spread.hpp"

namespace prothgrid::single {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// The bits of a word of a product that can still be rounded.
constexpr double kRoundedBits = 51;
/// The bits that a `Wide` may be filled to, and those of them that are kept for the carry out of the top.
constexpr double kWideBits = 126;
constexpr double kTopCarryBits = 56;

/// A count that is a product of radices, with the cheapest way to take it apart.
struct Factoring {
  std::size_t count;
  double cost;
  /// One of its radices; 1 for the count 1.
  unsigned radix;
};

const Factoring* find(const std::vector<Factoring>& table, std::size_t count) {
  const auto found = std::lower_bound(table.begin(), table.end(), count,
                                      [](const Factoring& entry, std::size_t x) { return entry.count < x; });
  return found != table.end() && found->count == count ? &*found : nullptr;
}

std::vector<Factoring> tabulate(const Machine& machine) {
  constexpr std::size_t kLargest = 1 << 16;
  std::vector<std::size_t> counts{1};
  for (const std::size_t prime : {2, 3, 5}) {
    for (std::size_t i = 0; i < counts.size(); i++) {
      if (counts[i] * prime <= kLargest) counts.push_back(counts[i] * prime);
    }
  }
  std::sort(counts.begin(), counts.end());
  std::vector<Factoring> table{{1, 0, 1}};
  for (std::size_t i = 1; i < counts.size(); i++) {
    Factoring best{counts[i], kNever, 0};
    for (unsigned radix = 2; radix < std::size(kRoomyCosts.steps); radix++) {
      const double step = costsOf(machine).steps[radix];
      if (best.count % radix != 0 || step == 0) continue;
      const double cost = find(table, best.count / radix)->cost + step;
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
  return machine.isRoomy() ? roomy : cramped;
}

/// Small radices come first, so that the late steps have many butterflies for each set of twiddles.
std::vector<unsigned> radicesOf(std::size_t count, const Machine& machine) {
  std::vector<unsigned> radices;
  for (; count > 1; count /= radices.back()) radices.push_back(find(factorings(machine), count)->radix);
  std::sort(radices.begin(), radices.end());
  return radices;
}

double costOf(const Overflow& overflow, std::size_t bytes) {
  const double ratio = static_cast<double>(bytes) / overflow.bytes;
  return ratio > 1 ? overflow.cost * std::log2(ratio) : 0;
}

std::size_t threadsWorthHaving(const Plan& plan, std::size_t threads) {
  return std::max<std::size_t>(1, std::min(threads, plan.points() / kPointsForEachThread));
}

/// For each point, what a plan costs beyond its arithmetic, where that costs so much.
double overheadOf(const Plan& plan, double arithmetic, unsigned threads) {
  const Machine& machine = plan.machine;
  const std::size_t chunk = plan.rows * machine.chunk();
  double misses = costOf(kChunkOverflow, chunk * machine.pointBytes());
  for (const Overflow& overflow : kGroupOverflows)
    misses += costOf(overflow, machine.lanes * plan.columns * machine.pointBytes());
  const auto sharing = static_cast<double>(plan.threadsOf(threads));
  const double loops =
      kCostOfChunk / static_cast<double>(chunk) + kCostOfSeam * sharing / static_cast<double>(plan.columns);
  // Threads share out whole groups of rows. On unequal cores the last group ends late, wherever it falls.
  const auto groups = static_cast<double>(plan.rows) / static_cast<double>(machine.lanes);
  const double turns = std::ceil(groups / sharing) + (sharing > 2 ? kLatenessOfLastGroup : 0);
  const double idle = kShareOfRowPass * (turns * sharing / groups - 1);
  const double unused = static_cast<double>(threadsWorthHaving(plan, threads)) / sharing - 1;
  const double realRow = plan.shape() == Shape::cyclic ? kCostOfRealRow / static_cast<double>(plan.rows) : 0;
  return misses + loops + (idle + unused + realRow) * arithmetic;
}

double digitBitsOf(const Form& form) { return std::log2(static_cast<double>(form.b)); }
double bitsOfK(const Form& form) { return std::log2(static_cast<double>(form.k)); }
double topBitsOf(const Plan& plan) { return plan.topDigits() * digitBitsOf(plan.form); }

bool wordsAreTooSmall(const Plan& plan) {
  if (plan.isBinary()) return plan.wordBits() < kLeastWordBits;
  return plan.wordBits() < kLeastRadixWordBits || plan.wordDigits() < kLeastWordDigits;
}

bool wordsAreTooLarge(const Plan& plan) {
  if (plan.isBinary()) return plan.wordBits() > kMostWordBits;
  return std::ceil(plan.wordDigits()) * digitBitsOf(plan.form) > kMostWordBits + 1;
}

bool isSound(const Plan& plan) {
  if (wordsAreTooSmall(plan) || wordsAreTooLarge(plan)) return false;
  return (plan.isBinary() ? plan.carryWords(0) : plan.scaledCarryWords()) <= plan.columns;
}

/// Whether so much of each word goes to waste that Montgomery's reduction is quicker.
bool isWasteful(const Plan& plan) {
  const double room = (plan.wordBits() + plan.spareBits()) * static_cast<double>(plan.halves()) / 2;
  return !plan.isBinary() && room < kLeastBitsInDouble;
}

/// Whether `Wrap` has room in 128 bits for a carry times b^topDigits / k, and for k · b^topDigits.
bool wrapFits(const Plan& plan) {
  const double top = topBitsOf(plan);
  return plan.isBinary() ||
         (2 * top - bitsOfK(plan.form) <= kWideBits - kTopCarryBits && top + bitsOfK(plan.form) <= kWideBits);
}

/// Lengths that divide n give every word the same weight, and so may serve where longer ones do not.
bool hasLuckyLengths(const Form& form) {
  constexpr std::uint64_t kDivisorOfEveryLength = 16;
  return form.b != 2 && form.k == 1 && form.n % kDivisorOfEveryLength == 0;
}

/// The cheapest plans so far, cheapest first.
class Ranking {
 public:
  explicit Ranking(std::size_t most) : most_(most) {}

  /// What a plan must cost less than.
  double bar() const {
    if (costs_.empty()) return kNever;
    return costs_.size() < most_ ? costs_[0] * kRivalry : std::min(costs_.back(), costs_[0] * kRivalry);
  }

  void add(const Plan& plan, double cost) {
    const auto place = std::upper_bound(costs_.begin(), costs_.end(), cost) - costs_.begin();
    costs_.insert(costs_.begin() + place, cost);
    plans_.insert(plans_.begin() + place, plan);
    while (costs_.size() > most_ || costs_.back() > costs_[0] * kRivalry) {
      costs_.pop_back();
      plans_.pop_back();
    }
  }

  const std::vector<Plan>& plans() const { return plans_; }

 private:
  std::size_t most_;
  std::vector<double> costs_;
  std::vector<Plan> plans_;
};

/// What is asked of a plan.
struct Need {
  double spareBits;
  /// 0 unless the plan is for headroom.
  std::size_t points;
  unsigned threads;
  bool isGeneral = false;
};

/// The fewest vectors that meet a need. Only their number counts towards round-off, and not their shape.
std::size_t leastVectors(Plan probe, const Need& need) {
  constexpr std::size_t kMostVectors = std::size_t{1} << 26;
  probe.rows = probe.columns = 1;
  // The true spread rises and falls with the length.
  const double spread = probe.isBinary()              ? 0
                        : hasLuckyLengths(probe.form) ? kLeastSpreadBits
                                                      : usualSpreadBits(probe.form);
  for (std::size_t step = kMostVectors / 2; step > 0; step /= 2) {
    probe.columns += step;
    const double spare = probe.spareBits() + spreadBits(probe) - spread;
    if (wordsAreTooSmall(probe) || (!wordsAreTooLarge(probe) && spare >= need.spareBits))
      probe.columns -= step;
  }
  return std::max(probe.columns + 1, (need.points + probe.machine.lanes - 1) / probe.machine.lanes);
}

/// Tries each count of rows and each tail, with the first few counts of columns that are enough.
void rankShapes(Plan plan, const Need& need, Ranking& ranking) {
  constexpr std::size_t kMostRows = 4096;
  const int mostTries = hasLuckyLengths(plan.form) ? kLuckyRowLengthsTried : kRowLengthsTried;
  if (!wrapFits(plan)) return;
  const std::vector<Factoring>& table = factorings(plan.machine);
  const Costs& costs = costsOf(plan.machine);
  const std::size_t vectors = leastVectors(plan, need);
  for (const Factoring& height : table) {
    plan.rows = height.count * plan.machine.edgeRadix();
    if (plan.rows > kMostRows) break;
    if (plan.rows % plan.machine.lanes != 0) continue;
    for (plan.tail = kShortestTail; plan.tail <= (need.isGeneral ? kLongestGeneralTail : kLongestTail);
         plan.tail++) {
      const double common = costs.fixed + (plan.padded ? kPaddingCost : 0) + height.cost +
                            costs.leaves[plan.tail] +
                            (need.isGeneral ? kCostOfGeneralTail * static_cast<double>(plan.tail) : 0);
      auto leaves = std::partition_point(table.begin(), table.end(), [&](const Factoring& entry) {
        return entry.count * kLeaf * plan.tail * plan.rows < vectors;
      });
      for (int tries = 0; tries < mostTries && leaves != table.end(); tries++, ++leaves) {
        plan.columns = leaves->count * kLeaf * plan.tail;
        const auto size = static_cast<double>(plan.points());
        const double arithmetic = common + leaves->cost;
        if (size * arithmetic >= ranking.bar()) continue;
        const double cost = size * (arithmetic + overheadOf(plan, arithmetic, need.threads));
        if (cost >= ranking.bar() || !isSound(plan) || plan.spareBits() < need.spareBits) continue;
        if (need.points == 0 && isWasteful(plan)) continue;
        plan.fetchesRows = plan.points() * 2 * sizeof(double) > kCachedBytes;
        ranking.add(plan, cost);
      }
    }
  }
}

std::vector<Plan> cheapest(const Form& form, const Machine& machine, const Need& need, std::size_t most) {
  Ranking ranking(most);
  if (form.k >> kMostWeightedBitsOfK == 0) rankShapes({form, machine, false, 0, 0, 0}, need, ranking);
  rankShapes({form, machine, true, 0, 0, 0}, need, ranking);
  return ranking.plans();
}

/// What the plan that is `headroom` steps safer needs; nothing if there is none.
std::optional<Need> needFor(const Form& form, const Machine& machine, int headroom, double spareBits = 0) {
  Need need{spareBits + kBitsBelowSafety * std::min(headroom, 0), 0, 1};
  for (int step = 1; step <= headroom; step++) {
    const std::vector<Plan> plans = cheapest(form, machine, need, 1);
    if (plans.empty()) return std::nullopt;
    need = {plans[0].spareBits() + kBitsOfHeadroom * step, plans[0].points() + 1, 1};
  }
  return need;
}

}  // namespace

unsigned Plan::topDigits() const {
  if (isBinary()) return form.k == 1 ? 0 : 64 - static_cast<unsigned>(__builtin_clzll(form.k - 1));
  unsigned digits = 0;
  for (Wide power = 1; power < form.k; power *= form.b) digits++;
  return digits;
}

Wide Plan::topPower() const {
  if (isBinary()) return Wide{1} << topDigits();
  Wide power = 1;
  while (power < form.k) power *= form.b;
  return power;
}

double Plan::wordDigits() const {
  const double top = padded ? topDigits() : bitsOfK(form) / digitBitsOf(form);
  return (static_cast<double>(form.n) + top) / static_cast<double>(words());
}

double Plan::wordBits() const { return wordDigits() * digitBitsOf(form); }

double Plan::spareBits() const {
  // Round-off is 4^bits times the square root of the length, times k where the weights reduce, and grows
  // slowly with the number of steps.
  const double most = padded ? kPaddedWordBits : kWeightedWordBits - bitsOfK(form) / 2;
  const double lost = kBitsForEachLevel * std::log2(static_cast<double>(points()));
  const double inBase = isBinary() ? 0 : spreadBits(*this) + kBitsLostInRadix;
  return most - lost - inBase - (machine.fused ? 0 : kBitsLostUnfused) - wordBits();
}

std::size_t Plan::carryWords(unsigned multiplierBits) const {
  const double bits = wordBits();
  const double top = topBitsOf(*this);
  if (isBinary()) {
    const double largest = 2 * bits + std::log2(static_cast<double>(words())) + 2 + (padded ? 0 : top);
    const double carry = std::min(largest, kRoundedBits) - (bits - 1) + (padded ? top : 0) + multiplierBits;
    return static_cast<std::size_t>(std::ceil((carry + 4) / bits));
  }
  // What the last word keeps must be small beside a word of the mean weight. It must also fit a float, even
  // if these words fall a digit short, and the carry has gone round the top.
  const double wrapped = top - bitsOfK(form);
  const double forRoundOff = 56 - bits + (padded ? wrapped : 0);
  const double forFloat = 52 - kMostWordBits + digitBitsOf(form) + wrapped;
  const double carry = std::max(forRoundOff, forFloat) + (padded ? top : 0) + multiplierBits;
  return static_cast<std::size_t>(std::ceil(carry / bits));
}

std::size_t Plan::scaledCarryWords() const {
  return carryWords(isBinary() ? kMultiplierBits : kRadixMultiplierBits);
}

std::uint32_t Plan::largestMultiplier() const {
  if (scaledCarryWords() > columns) return 0;
  return isBinary() ? (1 << kMultiplierBits) - 1 : 1 << kRadixMultiplierBits;
}

std::vector<unsigned> Plan::columnRadices() const { return radicesOf(rows / machine.edgeRadix(), machine); }

std::vector<unsigned> Plan::rowRadices() const { return radicesOf(columns / (tail * kLeaf), machine); }

std::size_t Plan::mostColumnTasks() const {
  const std::size_t chunks = (scaledCarryWords() + machine.chunk() - 1) / machine.chunk();
  return std::max<std::size_t>(1, columns / (2 * chunks * machine.chunk()));
}

std::size_t Plan::threadsOf(std::size_t threads) const {
  const std::size_t wanted = threadsWorthHaving(*this, threads);
  return wanted == 1 ? 1 : std::min(wanted, mostColumnTasks());
}

std::optional<Plan> choosePlan(const Form& form, const Machine& machine, int headroom, unsigned threads) {
  std::optional<Need> need = needFor(form, machine, headroom);
  if (!need) return std::nullopt;
  need->threads = threads;
  const std::vector<Plan> plans = cheapest(form, machine, *need, 1);
  return plans.empty() ? std::nullopt : std::optional(plans[0]);
}

std::vector<Plan> rivalPlans(const Form& form, const Machine& machine, int headroom, unsigned threads) {
  std::optional<Need> need = needFor(form, machine, headroom);
  if (!need) return {};
  need->threads = threads;
  std::vector<Plan> plans = cheapest(form, machine, *need, kMostShapes);
  if (plans.empty()) return plans;
  plans.push_back(plans[0]);
  plans.back().fetchesRows = !plans[0].fetchesRows;
  return plans;
}

std::optional<Plan> chooseGeneralPlan(std::uint64_t n, const Machine& machine, int headroom,
                                      unsigned threads) {
  const Form form{1, n, 1};
  std::optional<Need> need = needFor(form, machine, headroom, kBitsForSumOfProducts);
  if (!need) return std::nullopt;
  need->threads = threads;
  need->isGeneral = true;
  Ranking ranking(1);
  // The cyclic plan is modelled, since its real row makes few rows dearer.
  rankShapes({{1, n, -1}, machine, false, 0, 0, 0}, *need, ranking);
  if (ranking.plans().empty()) return std::nullopt;
  Plan plan = ranking.plans()[0];
  plan.form = form;
  return plan;
}

std::string Plan::name() const {
  return std::to_string(rows) + "x" + std::to_string(columns) + "/" + std::to_string(tail) +
         (padded ? " padded" : "") + (fetchesRows ? " fetching" : "");
}

}  // namespace prothgrid::single
