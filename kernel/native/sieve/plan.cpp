#include "sieve/plan.hpp"

#include <cmath>
#include <limits>

#include "sieve/tuning.hpp"

namespace prothgrid::sieve {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// The bits of a RowsPlan's filter. Long runs would take long to enter, and are few to search.
uint64_t filterBits(const Region& region) {
  const bool isSparse = region.width() <= 16 * region.runs().size();
  return isSparse ? uint64_t{32} << std::min(bitLength(region.width()), 22) : 1;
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
    for (uint64_t at = 0; at < run.count; at++)
      addCell(rows->filter.data(), (run.first / 2 + at) & rows->filterMask);
  }
  return plan;
}

Plan planRows(const Stage& stage) {
  const Region& region = stage.region;
  const double p = stage.typicalPrime();
  const double spanCycles = (5 + 1.3 * region.height()) * stage.productCycles();
  // A gap is bridged if the multiples of p that fall into it cost less than another span.
  const double search = searchCycles(region);
  const double widestGap = 2 * p * spanCycles / (region.height() * search);
  RowsPlan plan;
  for (const Run& run : region.runs()) {
    RowsPlan::Span* span = plan.spans.empty() ? nullptr : &plan.spans.back();
    if (span == nullptr || run.first - (span->first + 2 * (span->count - 1)) > widestGap) {
      plan.spans.push_back({run.first, run.count, run.column});
    } else {
      *span = {span->first, (run.last() - span->first) / 2 + 1, std::nullopt};
    }
  }
  double cycles = (bitLength(region.nTo()) + 6) * stage.productCycles();
  for (const RowsPlan::Span& span : plan.spans) {
    const double hits = span.count / p;
    const double hitCycles = span.column ? kStrideCycles : search;
    cycles += spanCycles + region.height() * (hits * hitCycles + std::min(hits, 0.2) * kDetourCycles);
  }
  return {std::move(plan), cycles};
}

Plan planDigits(const Stage& stage) {
  const Region& region = stage.region;
  const int zeros = bitLength((stage.from - 1) / region.runs().back().last()) - 1;
  const int precision = stage.floatLanes > 0 ? 48 : 63;
  Plan best{DigitsPlan{}, kNever};
  for (int bits = 2; 2 * bits <= zeros && bits <= 24; bits++) {
    const double steps = divideUp(region.height() + bits, precision / bits * bits);
    const double cycles = (bitLength(region.nTo()) + 12 + 1.6 * steps) * stage.productCycles() +
                          std::ldexp(kDetourCycles * region.height() / bits, -bits);
    if (cycles < best.cycles) best = {DigitsPlan{bits}, cycles};
  }
  return best;
}

Plan planProth(const Stage& stage, std::optional<Method> forced) {
  Plan rows = planRows(stage);
  Plan digits = planDigits(stage);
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
  // A double has 49 bits for the multiplier and the fraction; 20 for the latter keep false alarms rare.
  const int indexBits = bitLength(stage.region.nTo());
  const int spacing = 30 - indexBits;
  const double slots = divideUp(stage.region.height(), spacing);
  // 64 entries fit the L1 cache. Sparse survivors take more, so that a block still has some 16 terms.
  const double entries = std::min(std::sqrt(slots), std::max(64.0, 16 * slots / stage.survivorCount));
  return {static_cast<uint64_t>(spacing), static_cast<uint64_t>(entries), indexBits + spacing - 1, {}, {}};
}

Plan planCullen(const Stage& stage, std::optional<Method> forced) {
  const Region& region = stage.region;
  TermsPlan plan = layOutTerms(stage);
  const uint64_t blockCells = plan.spacing * plan.entries;
  const uint64_t blocks = divideUp(region.height(), blockCells);
  const double termCycles =
      0.8 / std::max<size_t>(stage.floatLanes, 2) + kConfirmCycles / stage.typicalPrime();
  const double cycles =
      stage.survivorCount * termCycles + (40 + plan.entries + 2 * blocks) * stage.productCycles();
  const double ruleCycles =
      kRuleCycles * (stage.from + stage.to) / 2 + kStrideCycles * region.height() / stage.typicalPrime();
  if (stage.to < kDeepBound && forced != Method::terms && (ruleCycles < cycles || forced == Method::rules)) {
    return {RulesPlan{}, ruleCycles};
  }
  plan.terms.reserve(stage.survivorCount);
  forEachCell(stage.survivors, region.cells(), [&](uint32_t cell) {
    while (cell >= (plan.blockEnds.size() + 1) * blockCells) plan.blockEnds.push_back(plan.terms.size());
    const auto offset = static_cast<uint32_t>(cell - plan.blockEnds.size() * blockCells);
    const auto spacing = static_cast<uint32_t>(plan.spacing);
    plan.terms.push_back(
        {static_cast<double>((region.nFrom() + cell) << offset % spacing), offset / spacing, cell});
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
