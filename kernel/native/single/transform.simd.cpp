// One number across the vector, in two passes over memory. docs/single-kernel.md describes the method.
#include "arithmetic/transform.hpp"

#include <algorithm>

#include "arithmetic/residues.hpp"
#include "single/column-pass.hpp"
#include "single/pages.hpp"
#include "single/row-pass.hpp"
#include "single/team.hpp"
#include "single/wrap.hpp"

namespace prothgrid::PROTHGRID_ISA {
namespace passes {
namespace {

using Floats = float __attribute__((vector_size(sizeof(Vec) / 2)));

std::size_t wholeChunks(std::size_t columns) { return (columns + kChunk - 1) / kChunk * kChunk; }

/// Each part of the column pass must have room for a carry at its start and for the top words at its end.
std::size_t partsFor(const Plan& plan, unsigned threads) {
  const std::size_t byColumns = plan.columns / (2 * wholeChunks(plan.carryWords(kMultiplierBits)));
  const std::size_t most = std::min(byColumns, plan.points() / kPointsForEachThread);
  return std::max<std::size_t>(1, std::min<std::size_t>(threads, most));
}

/// An element is x / k, so that a product needs multiplying by k, and never dividing.
class SingleTransform final : public Transform {
 public:
  SingleTransform(const Plan& plan, unsigned threads)
      : plan_(plan),
        pitch_(plan.columns + 1),
        map_(plan),
        twiddles_(plan),
        columns_(plan_, map_, twiddles_, pitch_),
        wrap_(plan, map_, pitch_),
        plainWords_(plan.carryWords(0)),
        scaledWords_(plan.carryWords(kMultiplierBits)),
        work_(workBytes()),
        team_(partsFor(plan, threads)),
        carries_(team_.parts() * carriesInPart()),
        worst_(team_.parts()) {}

  std::size_t elementSize() const override { return plan_.words() / 2; }

  void load(double* out, const std::vector<Limbs>& values) override {
    splitIntoWords(plan_, map_, divideByK(values.at(0), plan_.form), reinterpret_cast<float*>(out));
  }

  std::vector<Limbs> store(const double* x) override {
    const Limbs quotient = joinWords(plan_, map_, reinterpret_cast<const float*>(x));
    return {reduce(multiplySmall(quotient, plan_.form.k), plan_.form)};
  }

  void add(double* out, const double* a, const double* b) override { combine(out, a, b, 1); }
  void subtract(double* out, const double* a, const double* b) override { combine(out, a, b, -1); }

  double multiply(double* out, const double* a, const double* b) override {
    if (spare_.data() == nullptr) spare_ = Pages(workBytes());
    Point* other = static_cast<Point*>(spare_.data());
    begin(data(), a);
    begin(other, b);
    const double error = finishProduct(other, 1, false);
    pack(out);
    return error;
  }

  double square(double* out, const double* x, std::uint64_t times) override {
    return squareAndScale(out, x, times, nullptr);
  }

  std::uint32_t largestMultiplier() const override {
    return scaledWords_ <= plan_.columns ? (1 << kMultiplierBits) - 1 : 0;
  }

  double squareAndScale(double* out, const double* x, std::uint64_t times,
                        const std::uint32_t* multipliers) override {
    begin(data(), x);
    double worst = 0;
    for (std::uint64_t step = 0; step < times; step++) {
      const std::uint32_t multiplier = multipliers == nullptr ? 1 : multipliers[step];
      worst = std::max(worst, finishProduct(nullptr, multiplier, step + 1 < times));
      // No one will use the result.
      if (worst > 0.4) return worst;
    }
    pack(out);
    return worst;
  }

 private:
  std::size_t workBytes() const { return plan_.rows * pitch_ * sizeof(Point); }
  std::size_t carriesInPart() const { return plan_.rows * kMostChainsInRow; }
  Point* data() const { return static_cast<Point*>(work_.data()); }
  Vec* carriesOf(std::size_t part) const { return &carries_[part * carriesInPart()]; }
  std::size_t share(std::size_t count, std::size_t part) const { return count * part / team_.parts(); }
  std::size_t firstColumn(std::size_t part) const { return share(plan_.columns / kChunk, part) * kChunk; }

  /// Calls visit(a vector of the data, its index in an element) for the words in one part's columns.
  template <typename Visit>
  void forEachVector(Point* data, std::size_t part, Visit&& visit) const {
    const std::size_t first = firstColumn(part);
    const std::size_t end = firstColumn(part + 1);
    const bool padded = plan_.padded;
    for (std::size_t row = 0; row < plan_.rows; row++) {
      Point* points = data + row * pitch_;
      const std::size_t start = row * plan_.columns;
      for (std::size_t column = first; column < end; column++) {
        visit(points[column].re, padded ? start + column : 2 * (start + column));
        if (!padded) visit(points[column].im, 2 * (start + column) + 1);
      }
    }
  }

  static Vec wordsAt(const double* element, std::size_t index) {
    return __builtin_convertvector(reinterpret_cast<const Floats*>(element)[index], Vec);
  }

  void pack(double* out) {
    team_.run([&](std::size_t part) {
      forEachVector(data(), part, [out](const Vec& words, std::size_t index) {
        reinterpret_cast<Floats*>(out)[index] = __builtin_convertvector(words, Floats);
      });
    });
  }

  /// Takes an element through the first half of the transform.
  void begin(Point* data, const double* x) {
    team_.run([&](std::size_t part) {
      forEachVector(data, part, [x](Vec& words, std::size_t index) { words = wordsAt(x, index); });
      for (std::size_t first = firstColumn(part); first < firstColumn(part + 1); first += kChunk) {
        columns_.begin(data, first);
      }
    });
  }

  /// From the middle of the transform to words, or on to the middle of the next one.
  double finishProduct(Point* other, std::uint32_t multiplier, bool goOn) {
    team_.run([&](std::size_t part) {
      const std::size_t groups = plan_.rows / kLanes;
      for (std::size_t group = share(groups, part); group < share(groups, part + 1); group++) {
        RowPass::run(plan_, twiddles_, pitch_, group, data(), other);
      }
    });
    const Factors factors(plan_, multiplier);
    const std::size_t reach = multiplier == 1 ? plainWords_ : scaledWords_;
    withChains(plan_, factors, [&](auto chains) {
      using C = decltype(chains);
      team_.run([&](std::size_t part) { carryPart<C>(part, factors, reach, goOn); });
      team_.run([&](std::size_t part) { joinPart<C>(part, factors, reach, goOn); });
    });
    return *std::max_element(worst_.begin(), worst_.end());
  }

  /// The first of the chunks that hold the top words.
  std::size_t topStart() const { return plan_.columns - wholeChunks(wrap_.topColumns()); }

  /// The column pass over one part. Words that a later carry will reach are left as words.
  template <typename C>
  void carryPart(std::size_t part, const Factors& factors, std::size_t reach, bool goOn) {
    const std::size_t start = firstColumn(part);
    const std::size_t end = firstColumn(part + 1);
    const std::size_t top = topStart();
    Vec* carries = carriesOf(part);
    columns_.clearCarries(carries, C::kCount, start);
    RoundOff roundOff;
    for (std::size_t first = start; first < end; first += kChunk) {
      columns_.innerSteps<true>(data() + first);
      for (std::size_t column = first; column < first + kChunk; column++) {
        columns_.carry<C>(data(), column, carries, factors, roundOff);
      }
      if (goOn && first >= start + reach && first < top) columns_.begin(data(), first);
    }
    worst_[part] = roundOff.value();
  }

  /// Adds to a part the carries out of the one before it. Those of the last part go round to the first.
  template <typename C>
  void joinPart(std::size_t part, const Factors& factors, std::size_t reach, bool goOn) {
    const std::size_t start = firstColumn(part);
    Vec* carries = carriesOf((part == 0 ? team_.parts() : part) - 1);
    const Wide leaving = part == 0 ? columns_.rotateCarries<C>(carries, factors) : 0;
    for (std::size_t i = 0; i < reach; i++)
      columns_.absorb<C>(data(), start + i, carries, factors, i + 1 == reach);
    if (part == 0) wrap_.apply(reinterpret_cast<double*>(data()), leaving, reach);
    if (!goOn) return;
    std::size_t first = start;
    for (; first < start + reach; first += kChunk) columns_.begin(data(), first);
    if (part != 0) return;
    for (first = std::max(first, topStart()); first < plan_.columns; first += kChunk)
      columns_.begin(data(), first);
  }

  void combine(double* out, const double* a, const double* b, double sign) {
    const Factors factors(plan_, 1);
    withChains(plan_, factors, [&](auto chains) {
      using C = decltype(chains);
      team_.run([&](std::size_t part) {
        forEachVector(data(), part, [=](Vec& words, std::size_t index) {
          words = wordsAt(a, index) + sign * wordsAt(b, index);
        });
        columns_.clearCarries(carriesOf(part), C::kCount, firstColumn(part));
        for (std::size_t column = firstColumn(part); column < firstColumn(part + 1); column++) {
          columns_.absorb<C>(data(), column, carriesOf(part), factors, false);
        }
      });
      team_.run([&](std::size_t part) { joinPart<C>(part, factors, plainWords_, false); });
    });
    pack(out);
  }

  const Plan plan_;
  /// The distance between rows. It is odd, so that a column spreads over all the sets of a cache.
  const std::size_t pitch_;
  const WordMap map_;
  const Twiddles twiddles_;
  const ColumnPass columns_;
  const Wrap wrap_;
  /// The words that a carry reaches, without a multiplier and with one.
  const std::size_t plainWords_;
  const std::size_t scaledWords_;
  Pages work_;
  /// For the second factor of a product.
  Pages spare_;
  Team team_;
  Aligned<Vec> carries_;
  /// The round-off of each part.
  std::vector<double> worst_;
};

}  // namespace
}  // namespace passes

std::size_t singleLength(const Form& form, int headroom) {
  const std::optional<single::Plan> plan = single::choosePlan(form, passes::kMachine, headroom);
  return plan ? 2 * plan->points() : 0;
}

std::unique_ptr<Transform> makeSingleTransform(const Form& form, const TransformOptions& options) {
  return std::make_unique<passes::SingleTransform>(
      single::choosePlan(form, passes::kMachine, options.headroom).value(), options.threads);
}

}  // namespace prothgrid::PROTHGRID_ISA
