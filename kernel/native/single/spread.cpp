#include "single/spread.hpp"

#include <algorithm>
#include <cmath>

namespace prothgrid::single {
namespace {

/// Past these, the mean square of the weights is within a few tenths of the uniform one's. The first is a
/// step times the rate.
constexpr double kFinestStep = 0.25;
constexpr double kMostDriftInSteps = 3;

/// The square of a weight is e^(rate · u).
double rateOf(const Form& form) { return 2 * std::log(static_cast<double>(form.b)); }

double bitsFor(double meanSquare) { return std::log2(meanSquare) / 2 + kLeastSpreadBits; }

/// Word j has u = −jq modulo 1, which is all but uniform unless q is very near a fraction of small
/// denominator. Then u keeps near the multiples of a step, and drifts from them by more with each word.
struct Weights {
  explicit Weights(const Plan& plan)
      : rate(rateOf(plan.form)),
        ofK(plan.padded ? 0 : 2 * std::log(static_cast<double>(plan.form.k)) / rate) {
    const auto words = static_cast<double>(plan.words());
    const std::uint64_t whole = plan.form.n + (plan.padded ? plan.topDigits() : 0);
    const auto rest = static_cast<double>(whole % plan.words());
    for (int denominator = 1; denominator * kFinestStep <= rate; denominator++) {
      const double span = denominator * (rest + ofK);
      const double steps = span - words * std::floor(span / words + 0.5);
      if (std::abs(steps) >= kMostDriftInSteps) continue;
      step = 1.0 / denominator;
      drift = steps * step;
      break;
    }
  }

  double meanSquare() const {
    if (step == 0) return std::expm1(rate) / rate;
    const double gain = std::expm1(rate * step);
    const double overMultiples = std::expm1(rate) * step / gain;
    if (drift == 0) return overMultiples;
    // A positive drift takes u down from the multiple above, and a negative one up from that below.
    const double steps = std::floor(std::abs(drift) / step);
    const double rest = std::abs(drift) - steps * step;
    const double last = drift > 0 ? -(gain + 1) * std::expm1(-rate * rest) : std::expm1(rate * rest);
    return overMultiples * (steps * gain + last) / (rate * std::abs(drift));
  }

  /// The largest terms of a product all go to words of about one weight, b^shift. If those words are light,
  /// they hold more than any others. Gives their mean square, over what it would be if terms fell evenly.
  double peakAt(double shift) const {
    shift -= std::floor(shift);
    const double least = std::exp(-rate);
    return (shift + (1 - shift) * least) * std::exp(-rate * shift) * rate * rate /
           ((1 - least) * (1 - least));
  }

  /// A word of q digits is largest where its u is just below q, modulo 1. Terms that wrap gain log_b k.
  double peak(double wordDigits) const {
    if (step == 0) return std::max(peakAt(2 * wordDigits), peakAt(2 * wordDigits + ofK));
    // With few values of u, this is a bound for any shift.
    return drift == 0 ? std::tanh(rate * step / 2) / step : rate / 2;
  }

  double rate;
  /// log_b k, where the weights reduce.
  double ofK;
  /// 0 where u is uniform.
  double step = 0;
  /// At the last word.
  double drift = 0;
};

}  // namespace

double usualSpreadBits(const Form& form) { return bitsFor(std::expm1(rateOf(form)) / rateOf(form)); }

double spreadBits(const Plan& plan) {
  if (plan.isBinary()) return 0;
  const Weights weights(plan);
  const double forPeak = std::log2(weights.peak(plan.wordDigits())) / 4 - kHarmlessPeakBits;
  return bitsFor(weights.meanSquare()) + std::max(0.0, forPeak);
}

}  // namespace prothgrid::single
