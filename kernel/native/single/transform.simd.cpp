// One number across the vector, in two passes over memory. docs/single-kernel.md describes the method.

// This build is only for tests, and would take the longest to compile.
#if defined(PROTHGRID_TARGET_PORTABLE8)
#define PROTHGRID_COMPACT
#endif

#include "arithmetic/transform.hpp"

#include <algorithm>
#include <atomic>

#include "arithmetic/residues.hpp"
#include "single/column-pass.hpp"
#include "single/pages.hpp"
#include "single/row-pass.hpp"
#include "single/wrap.hpp"

#if defined(__wasm__)
#include "wasm/team.hpp"
#else
#include "single/team.hpp"
#endif

namespace prothgrid::PROTHGRID_ISA {
namespace passes {
namespace {

using Floats = float __attribute__((vector_size(sizeof(Vec) / 2)));

std::size_t wholeChunks(std::size_t columns) { return (columns + kChunk - 1) / kChunk * kChunk; }

std::size_t columnTasksFor(const Plan& plan, std::size_t threads) {
  return threads == 1 ? 1 : threads * std::min(kColumnTasksForEachThread, plan.mostColumnTasks() / threads);
}

/// Where two runs of the column pass meet. The one that gets there last adds the lower one's carries to the
/// upper one's first words, so neither waits.
struct alignas(kAlignment) Seam {
  bool isLastToArrive() { return arrivals.fetch_add(1, std::memory_order_acq_rel) % 2 == 1; }

  std::atomic<unsigned> arrivals{0};
  Vec* carries = nullptr;
};

/// How one column pass carries.
struct Round {
  Factors factors;
  /// The words that a carry reaches.
  std::size_t reach;
  Carrying carrying;
};

/// An element is x / k, so that a product needs multiplying by k, and never dividing.
class SingleTransform final : public Transform {
 public:
  SingleTransform(const Plan& plan, unsigned threads)
      : plan_(plan),
        pitch_(plan.columns + 1),
        map_(plan),
        twiddles_(plan, map_),
        columns_(plan_, map_, twiddles_, pitch_),
        wrap_(plan, map_, pitch_),
        plainWords_(plan.carryWords(0)),
        scaledWords_(plan.carryWords(kMultiplierBits)),
        work_(workBytes()),
        team_(plan.threadsOf(threads)),
        tasks_(columnTasksFor(plan, team_.threads())),
        carries_(tasks_ * carriesInRun()),
        seams_(tasks_) {}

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
    worst_ = 0;
    finishProduct(other, 1, Carrying::toWords);
    pack(out);
    return worst_;
  }

  double square(double* out, const double* x, std::uint64_t times) override {
    return repeat(out, x, times, nullptr, Carrying::watched);
  }

  double squareSampled(double* out, const double* x, std::uint64_t times) override {
    return repeat(out, x, times, nullptr, Carrying::unwatched);
  }

  std::uint32_t largestMultiplier() const override {
    return scaledWords_ <= plan_.columns ? (1 << kMultiplierBits) - 1 : 0;
  }

  double squareAndScale(double* out, const double* x, std::uint64_t times,
                        const std::uint32_t* multipliers) override {
    return repeat(out, x, times, multipliers, Carrying::watched);
  }

 private:
  std::size_t workBytes() const { return plan_.rows * pitch_ * sizeof(Point); }
  std::size_t carriesInRun() const { return plan_.rows * kMostChainsInRow; }
  Point* data() const { return static_cast<Point*>(work_.data()); }
  std::size_t firstColumn(std::size_t task) const { return plan_.columns / kChunk * task / tasks_ * kChunk; }

  double repeat(double* out, const double* x, std::uint64_t times, const std::uint32_t* multipliers,
                Carrying between) {
    begin(data(), x);
    worst_ = 0;
    for (std::uint64_t step = 0; step < times; step++) {
      finishProduct(nullptr, multipliers == nullptr ? 1 : multipliers[step],
                    step + 1 < times ? between : Carrying::toWords);
      // No one will use the result.
      if (worst_ > kRoundOffLimit) return worst_;
    }
    pack(out);
    return worst_;
  }

  /// Calls visit(a vector of the data, its index in an element) for the words in one task's columns.
  template <typename Visit>
  void forEachVector(Point* data, std::size_t task, Visit&& visit) const {
    const std::size_t first = firstColumn(task);
    const std::size_t end = firstColumn(task + 1);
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
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data(), task, [out](const Vec& words, std::size_t index) {
        reinterpret_cast<Floats*>(out)[index] = __builtin_convertvector(words, Floats);
      });
    });
  }

  /// Takes an element through the first half of the transform.
  void begin(Point* data, const double* x) {
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data, task, [x](Vec& words, std::size_t index) { words = wordsAt(x, index); });
      for (std::size_t first = firstColumn(task); first < firstColumn(task + 1); first += kChunk) {
        columns_.begin(data, first);
      }
    });
  }

  /// From the middle of the transform to words, or on to the middle of the next one.
  void finishProduct(Point* other, std::uint32_t multiplier, Carrying carrying) {
    team_.run(plan_.rows / kLanes, [&](Team::Run& run) {
      do
        RowPass::run(plan_, twiddles_, pitch_, run.task(), data(), other, plan_.fetchesRows && run.mayGoOn());
      while (run.next());
    });
    const Round round{{plan_, multiplier}, multiplier == 1 ? plainWords_ : scaledWords_, carrying};
    withChains(plan_, round.factors, [&](auto chains) {
      using C = decltype(chains);
      team_.run(tasks_, [&](Team::Run& run) {
        RoundOff roundOff;
        sweep<C>(run, round, [&](std::size_t first, Vec* carries, Carrying how) {
          carryChunk<C>(first, carries, round.factors, how, roundOff);
        });
        noteRoundOff(roundOff.value());
      });
    });
  }

  void noteRoundOff(double roundOff) {
    double known = worst_.load(std::memory_order_relaxed);
    while (known < roundOff && !worst_.compare_exchange_weak(known, roundOff, std::memory_order_relaxed)) {
    }
  }

  template <typename C>
  void carryChunk(std::size_t first, Vec* carries, const Factors& factors, Carrying how, RoundOff& roundOff) {
    // Weighted chains have a piece only for a multiplier, and those products are always watched.
    constexpr Carrying kUnwatched = !C::kPadded && C::kPieces > 0 ? Carrying::watched : Carrying::unwatched;
    columns_.innerSteps<true>(data() + first);
    for (std::size_t column = first; column < first + kChunk; column++) {
      if (how == Carrying::unwatched) {  // NOLINT(bugprone-branch-clone)
        columns_.carry<C, kUnwatched>(data(), column, carries, factors, roundOff);
      } else if (how == Carrying::watched) {
        columns_.carry<C, Carrying::watched>(data(), column, carries, factors, roundOff);
      } else {
        columns_.carry<C, Carrying::toWords>(data(), column, carries, factors, roundOff);
      }
    }
    if (how != Carrying::toWords) columns_.innerSteps<false>(data() + first);
  }

  /// The first of the chunks that hold the top words.
  std::size_t topStart() const { return plan_.columns - wholeChunks(wrap_.topColumns()); }

  /// Calls carry(first column, carries, how) for each chunk of a run, and closes the seams at its ends. Words
  /// that a later carry will reach are left as words until then.
  template <typename C, typename Carry>
  void sweep(Team::Run& run, const Round& round, const Carry& carry) {
    const std::size_t start = run.task();
    Vec* carries = &carries_[start * carriesInRun()];
    std::size_t first = firstColumn(start);
    columns_.clearCarries(carries, C::kCount, first);
    for (const std::size_t end = first + round.reach; first < end; first += kChunk)
      carry(first, carries, Carrying::toWords);
    if (seams_[start].isLastToArrive()) join<C>(start, round);
    const std::size_t top = topStart();
    do {
      for (const std::size_t end = firstColumn(run.task() + 1); first < end; first += kChunk)
        carry(first, carries, first < top ? round.carrying : Carrying::toWords);
    } while (run.next());
    const std::size_t above = (run.task() + 1) % tasks_;
    seams_[above].carries = carries;
    if (seams_[above].isLastToArrive()) join<C>(above, round);
  }

  /// Adds to a run the carries out of the one before it. Those of the last run go round to the first.
  template <typename C>
  void join(std::size_t task, const Round& round) {
    const std::size_t start = firstColumn(task);
    Vec* carries = seams_[task].carries;
    const Wide leaving = task == 0 ? columns_.rotateCarries<C>(carries, round.factors) : 0;
    for (std::size_t i = 0; i < round.reach; i++)
      columns_.absorb<C>(data(), start + i, carries, round.factors, i + 1 == round.reach);
    if (task == 0) wrap_.apply(reinterpret_cast<double*>(data()), leaving, round.reach);
    if (round.carrying == Carrying::toWords) return;
    std::size_t first = start;
    for (; first < start + round.reach; first += kChunk) columns_.begin(data(), first);
    if (task != 0) return;
    for (first = std::max(first, topStart()); first < plan_.columns; first += kChunk)
      columns_.begin(data(), first);
  }

  void combine(double* out, const double* a, const double* b, double sign) {
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data(), task, [=](Vec& words, std::size_t index) {
        words = wordsAt(a, index) + sign * wordsAt(b, index);
      });
    });
    const Round round{{plan_, 1}, plainWords_, Carrying::toWords};
    withChains(plan_, round.factors, [&](auto chains) {
      using C = decltype(chains);
      team_.run(tasks_, [&](Team::Run& run) {
        sweep<C>(run, round, [&](std::size_t first, Vec* carries, Carrying /*how*/) {
          for (std::size_t column = first; column < first + kChunk; column++)
            columns_.absorb<C>(data(), column, carries, round.factors, false);
        });
      });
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
  /// The ranges of columns that threads share out.
  const std::size_t tasks_;
  /// Those of the run that starts at each task.
  Aligned<Vec> carries_;
  /// At the start of each task.
  std::vector<Seam> seams_;
  /// The round-off of the call under way.
  std::atomic<double> worst_{0};
};

}  // namespace
}  // namespace passes

std::size_t singleLength(const Form& form, int headroom) {
  if (form.b != 2) return 0;
  const std::optional<single::Plan> plan = single::choosePlan(form, passes::kMachine, headroom, 1);
  return plan ? 2 * plan->points() : 0;
}

std::vector<std::string> singlePlans(const Form& form, const TransformOptions& options) {
  std::vector<std::string> names;
  for (const single::Plan& plan :
       single::rivalPlans(form, passes::kMachine, options.headroom, options.threads))
    names.push_back(plan.name());
  return names;
}

std::unique_ptr<Transform> makeSingleTransform(const Form& form, const TransformOptions& options) {
  single::Plan plan = single::choosePlan(form, passes::kMachine, options.headroom, options.threads).value();
  if (!options.plan.empty()) {
    for (const single::Plan& rival :
         single::rivalPlans(form, passes::kMachine, options.headroom, options.threads)) {
      if (rival.name() == options.plan) plan = rival;
    }
  }
  return std::make_unique<passes::SingleTransform>(plan, options.threads);
}

}  // namespace prothgrid::PROTHGRID_ISA
