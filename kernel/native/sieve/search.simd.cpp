#include "sieve/search.hpp"

#include <memory>

#include "sieve/methods/cullen.hpp"
#include "sieve/methods/digits.hpp"
#include "sieve/methods/leaps.hpp"
#include "sieve/methods/residues.hpp"
#include "sieve/methods/rows.hpp"
#include "sieve/prime_window.hpp"

namespace prothgrid::PROTHGRID_ISA {
namespace {

template <typename Field>
std::unique_ptr<BatchMethod> methodFor(const Region& region, const Plan& plan, Sink& sink) {
  if (const auto* steps = std::get_if<LogarithmsPlan>(&plan.steps)) {
    if (steps->testsResidues) return std::make_unique<Residues<Field>>(region, *steps, sink);
    return std::make_unique<Logarithms<Field>>(region, *steps, sink);
  }
  if (const auto* steps = std::get_if<RowsPlan>(&plan.steps))
    return std::make_unique<Rows<Field>>(region, *steps, sink);
  if (const auto* steps = std::get_if<DigitsPlan>(&plan.steps))
    return std::make_unique<Digits<Field>>(region, *steps, sink);
  if (const auto* steps = std::get_if<LeapsPlan>(&plan.steps))
    return std::make_unique<Leaps<Field>>(region, *steps, sink);
  if (const auto* steps = std::get_if<TermsPlan>(&plan.steps))
    return std::make_unique<Terms<Field>>(region, *steps, sink);
  return std::make_unique<Rules>(region, sink);
}

/// Passes on only the numbers that pass Fermat's test to base 2, as every odd prime does.
template <typename Field>
class FermatFilter final : public BatchMethod {
 public:
  FermatFilter(const Region& region, Sink& sink, std::unique_ptr<BatchMethod> next)
      : BatchMethod(region, sink), next_(std::move(next)) {}

  void take(const Moduli& numbers) override {
    LaneWords exponents;
    for (size_t lane = 0; lane < kBatch; lane++) exponents.at[lane] = numbers.at[lane] - 1;
    const Batch<Field> batch(numbers);
    forEachBit(batch.lanesOfOne(batch.powerOfTwo(exponents)) & numbers.usedLanes(), [&](size_t lane) {
      passed_.at[passed_.count++] = numbers.at[lane];
      if (passed_.count == kBatch) flush();
    });
  }

  void finish() override {
    if (passed_.count > 0) flush();
    next_->finish();
  }

 private:
  void flush() {
    passed_.pad();
    next_->take(passed_);
    passed_.count = 0;
  }

  std::unique_ptr<BatchMethod> next_;
  Moduli passed_;
};

/// By Mertens' theorem the primes are e^γ · ln(bound) / ln(p) of the candidates.
bool filterPays(const Stage& stage, const Plan& plan, const Piece& piece) {
  constexpr double kExpOfGamma = 1.78;
  const double bits = std::log2(static_cast<double>(piece.to));
  const double compositeShare = 1 - kExpOfGamma * std::log2(piece.bound) / bits;
  return piece.to / piece.bound >= piece.bound &&
         compositeShare * plan.cycles > kFermatBitProducts * bits * stage.productCycles();
}

template <typename Field>
void searchIn(const Stage& stage, const Plan& plan, const Piece& piece, Sink& sink) {
  std::unique_ptr<BatchMethod> method = methodFor<Field>(stage.region, plan, sink);
  if (filterPays(stage, plan, piece)) {
    method = std::make_unique<FermatFilter<Field>>(stage.region, sink, std::move(method));
  }
  forEachBatch(piece.from, piece.to, piece.bound, stage.region.base(),
               [&](const Moduli& primes) { method->take(primes); });
  method->finish();
}

}  // namespace

size_t floatLanesFor(uint64_t p) { return kFused && p < kFloatLimit ? kLanes : 0; }

void search(const Stage& stage, const Plan& plan, const Piece& piece, Sink& sink) {
  if constexpr (kFused) {
    if (stage.floatLanes > 0) return searchIn<FloatField>(stage, plan, piece, sink);
  }
  searchIn<MontgomeryField>(stage, plan, piece, sink);
}

}  // namespace prothgrid::PROTHGRID_ISA
