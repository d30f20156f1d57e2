#include "sieve/plan.hpp"

#include <cmath>
#include <limits>

#include "sieve/tuning.hpp"

namespace prothgrid::sieve {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// The bits of a RowsPlan's filter. Long runs would take long to enter, and are few to search.
uint64_t filterBits(const Region& region) {
  const bool isSparse = region.width() <= kSparseRunLength * region.runs().size();
  return isSparse ? kFilterBitsForEachK << std::min(bitLength(region.width()), kMaxFilterWidthBits) : 1;
}

/// The products that give b^(−n). Doubling is free, and other bases take an exponent as long as p.
double inversePowerProducts(const Stage& stage) {
  return stage.region.isBinary() ? bitLength(stage.region.nTo()) : 2.0 * bitLength(stage.to);
}

/// To find the column of a k, if it has one.
double searchCycles(const Region& region) {
  const double passing = std::min(1.0, 2.0 * region.width() / filterBits(region));
  return kStrideCycles + passing * kSearchStepCycles * bitLength(region.runs().size());
}

Plan withFilter(Plan plan, const Region& region) {
  RowsPlan* rows = std::get_if<RowsPlan>(&plan.steps);
  if (rows == nullptr || rows->spans.size() == region.runs().size() || filterBits(region) == 1) return plan;
  rows->filter.assign(filterBits(region) / 8, 0);
  rows->filterMask = filterBits(region) - 1;
  for (const Run& run : region.runs()) {
    for (uint64_t k = run.first; k <= run.last; k = region.kAfter(k))
      addCell(rows->filter.data(), (region.isBinary() ? k / 2 : k) & rows->filterMask);
  }
  return plan;
}

Plan planRows(const Stage& stage) {
  const Region& region = stage.region;
  const double p = stage.typicalPrime();
  const double spanCycles =
      (5 + (region.isBinary() ? kBinaryRowProducts : kRowProducts) * region.height()) * stage.productCycles();
  const uint64_t step = region.isBinary() ? 2 : 1;
  // A gap is bridged if the multiples of p that fall into it cost less than another span.
  const double search = searchCycles(region);
  const double widestGap = step * p * spanCycles / (region.height() * search);
  RowsPlan plan;
  for (const Run& run : region.runs()) {
    RowsPlan::Span* span = plan.spans.empty() ? nullptr : &plan.spans.back();
    if (span == nullptr || run.first - (span->first + step * (span->count - 1)) > widestGap) {
      plan.spans.push_back({run.first, (run.last - run.first) / step + 1, run.column});
    } else {
      *span = {span->first, (run.last - span->first) / step + 1, std::nullopt};
    }
  }
  double cycles = (inversePowerProducts(stage) + 6) * stage.productCycles();
  for (const RowsPlan::Span& span : plan.spans) {
    const double hits = span.count / p;
    const double hitCycles = span.column ? kStrideCycles + (region.isBinary() ? 0 : kDivisionCycles) : search;
    cycles += spanCycles + region.height() * (hits * hitCycles + std::min(hits, 0.2) * kDetourCycles);
  }
  return {std::move(plan), cycles};
}

Plan planDigits(const Stage& stage) {
  const Region& region = stage.region;
  const int zeros = bitLength((stage.from - 1) / region.runs().back().last) - 1;
  const int precision = stage.floatLanes > 0 ? kFloatPrecision : kWordPrecision;
  Plan best{DigitsPlan{}, kNever};
  for (int bits = 2; 2 * bits <= zeros && bits <= kMaxFieldBits; bits++) {
    const double steps = divideUp(region.height() + bits, precision / bits * bits);
    const double cycles =
        (bitLength(region.nTo()) + 12 + kFractionStepProducts * steps) * stage.productCycles() +
        std::ldexp(kDetourCycles * region.height() / bits, -bits);
    if (cycles < best.cycles) best = {DigitsPlan{bits}, cycles};
  }
  return best;
}

Plan planLeaps(const Stage& stage) {
  const Region& region = stage.region;
  Plan best{LeapsPlan{}, kNever};
  uint64_t greatest = region.runs().back().last;
  for (int rows = 1; greatest < stage.from; rows++, greatest *= region.base()) {
    const double steps = divideUp(region.height(), rows);
    const double alarm = 2 * kDetourCycles + kDivisionCycles;
    const double cycles =
        (inversePowerProducts(stage) + 12 + kResidueStepProducts * steps) * stage.productCycles() +
        alarm * steps * greatest / stage.typicalPrime();
    if (cycles < best.cycles) best = {LeapsPlan{rows, greatest}, cycles};
    if (greatest > stage.from / region.base()) break;
  }
  return best;
}

Plan planProth(const Stage& stage, std::optional<Method> forced) {
  Plan rows = planRows(stage);
  Plan digits = stage.region.isBinary() ? planDigits(stage) : planLeaps(stage);
  if (forced == Method::rows) return rows;
  if (forced == Method::digits && digits.cycles < kNever) return digits;
  Plan& best = digits.cycles < rows.cycles ? digits : rows;
  std::optional<bool> testsResidues;
  if (forced == Method::logarithms || forced == Method::residues) testsResidues = forced == Method::residues;
  // Each k that has survivors takes a giant step at least.
  const double leastCycles = kGiantCycles * stage.survivorCount / stage.region.height();
  if (!testsResidues.has_value() && best.cycles <= leastCycles) return std::move(best);
  const ClassTable table(stage);
  const ClassChoice choice = table.choose(testsResidues);
  if (!testsResidues.has_value() && best.cycles <= choice.cycles) return std::move(best);
  return {table.plan(choice), choice.cycles};
}

/// The sizes of the tables, without the terms.
TermsPlan layOutTerms(const Stage& stage) {
  uint64_t spacing = 0;
  for (uint64_t multiplier = stage.region.nTo(); multiplier >> TermsPlan::kMultiplierBits == 0; spacing++) {
    multiplier *= stage.region.base();
  }
  const double slots = divideUp(stage.region.height(), spacing);
  // 64 entries fit the L1 cache. Sparse survivors take more, so that a block still has some 16 terms.
  const double entries = std::min(std::sqrt(slots), std::max(64.0, 16 * slots / stage.survivorCount));
  return {spacing, static_cast<uint64_t>(entries), {}, {}};
}

Plan planCullen(const Stage& stage, std::optional<Method> forced) {
  const Region& region = stage.region;
  TermsPlan plan = layOutTerms(stage);
  const uint64_t blockCells = plan.spacing * plan.entries;
  const uint64_t blocks = divideUp(region.height(), blockCells);
  const double termCycles =
      0.8 / std::max<size_t>(stage.floatLanes, 2) + kConfirmCycles / stage.typicalPrime();
  const double cycles =
      stage.survivorCount * termCycles +
      ((region.isBinary() ? 40 : 2 * inversePowerProducts(stage)) + plan.entries + 2 * blocks) *
          stage.productCycles();
  const double ruleCycles = (region.isBinary() ? 1 : 2) * kRuleCycles * (stage.from + stage.to) / 2 +
                            kStrideCycles * region.height() / stage.typicalPrime();
  if (stage.to < kDeepBound && forced != Method::terms && (ruleCycles < cycles || forced == Method::rules)) {
    return {RulesPlan{}, ruleCycles};
  }
  std::vector<uint64_t> powers = {1};
  while (powers.size() < plan.spacing) powers.push_back(powers.back() * region.base());
  plan.terms.reserve(stage.survivorCount);
  forEachCell(stage.survivors, region.cells(), [&](uint32_t cell) {
    while (cell >= (plan.blockEnds.size() + 1) * blockCells) plan.blockEnds.push_back(plan.terms.size());
    const auto offset = static_cast<uint32_t>(cell - plan.blockEnds.size() * blockCells);
    const auto spacing = static_cast<uint32_t>(plan.spacing);
    plan.terms.push_back(
        {static_cast<double>((region.nFrom() + cell) * powers[offset % spacing]), offset / spacing, cell});
  });
  plan.blockEnds.push_back(plan.terms.size());
  return {std::move(plan), cycles};
}

}  // namespace

double Stage::productCycles() const {
  return floatLanes > 0 ? kVectorProductCycles / floatLanes : kWordProductCycles;
}

double Stage::typicalPrime() const {
  const double span = to - from + 1;
  return span / std::log1p(span / from);
}

Plan planStage(const Stage& stage, std::optional<Method> forced) {
  return stage.region.isCullen() ? planCullen(stage, forced)
                                 : withFilter(planProth(stage, forced), stage.region);
}

}  // namespace prothgrid::sieve
