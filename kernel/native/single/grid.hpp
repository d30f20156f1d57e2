// Both passes of one plan, shared among threads.
#pragma once

#include <algorithm>
#include <atomic>

#include "single/column-pass.hpp"
#include "single/pages.hpp"
#include "single/row-pass.hpp"
#include "single/wrap.hpp"

#if defined(__wasm__)
#include "wasm/team.hpp"
#else
#include "single/team.hpp"
#endif

namespace prothgrid::PROTHGRID_ISA::passes {

inline Point* pointsOf(const Pages& pages) { return static_cast<Point*>(pages.data()); }

/// Works on arrays that the caller owns. An array holds words, or is *begun*: it has been through the column
/// pass, which is the first half of the transform.
class Grid {
 public:
  Grid(const Plan& plan, Team& team)
      : plan_(plan),
        pitch_(plan.columns + 1),
        map_(plan),
        twiddles_(plan, map_),
        columns_(plan_, map_, twiddles_, pitch_),
        wrap_(plan, map_, pitch_),
        plain_(scalingBy(1)),
        scaled_(plain_),
        team_(team),
        tasks_(columnTasksFor(plan, team.threads())),
        carries_(tasks_ * carriesInRun()),
        seams_(tasks_) {}

  const Plan& plan() const { return plan_; }
  const WordMap& map() const { return map_; }

  /// A cyclic plan's array ends with its real row.
  Pages newArray() const {
    return Pages((plan_.rows + (plan_.shape() == Shape::cyclic ? 1 : 0)) * pitch_ * sizeof(Point));
  }

  static Vec wordsAt(const double* element, std::size_t index) {
    return __builtin_convertvector(reinterpret_cast<const Floats*>(element)[index], Vec);
  }

  /// Sets each vector of words to words(its index in an element).
  template <typename Words>
  void fill(Point* data, const Words& words) {
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data, task, [words](Vec& vector, std::size_t index) { vector = words(index); });
    });
  }

  void pack(double* element, Point* data) {
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data, task, [element](const Vec& words, std::size_t index) {
        reinterpret_cast<Floats*>(element)[index] = __builtin_convertvector(words, Floats);
      });
    });
  }

  void beginElement(Point* data, const double* element) {
    team_.forEach(tasks_, [&](std::size_t task) {
      forEachVector(data, task,
                    [element](Vec& words, std::size_t index) { words = wordsAt(element, index); });
      beginColumns(data, data, firstColumn(task), firstColumn(task + 1));
    });
  }

  /// The words may be in `data` itself.
  void beginWords(Point* data, const Point* words) {
    team_.forEach(tasks_, [&](std::size_t task) {
      beginColumns(data, words, firstColumn(task), firstColumn(task + 1));
    });
  }

  /// Finishes the transform of a begun array, so that it can be a kept factor.
  void keep(Point* data) {
    Terms terms{data};
    terms.keeps = true;
    passRows(terms);
  }

  /// Takes begun arrays to the words of their product, or on until that is begun. Gives the round-off.
  double multiply(const Terms& terms, std::uint32_t multiplier, Carrying carrying) {
    passRows(terms);
    if (multiplier != 1 && multiplier != scaled_.multiplier) scaled_ = scalingBy(multiplier);
    const Round round{terms.data, multiplier == 1 ? plain_ : scaled_, carrying};
    std::atomic<double> worst{0};
    team_.run(tasks_, [&](Team::Run& run) {
      RoundOff roundOff;
      sweep(run, round, [&](std::size_t first, Vec* carries, Carrying how) {
        const auto carry = round.scaling.carrier.carry[static_cast<std::size_t>(how)];
        columns_.innerSteps<true>(round.data + first);
        for (std::size_t column = first; column < first + kChunk; column++)
          (columns_.*carry)(round.data, column, carries, round.scaling.factors, roundOff);
        if (!leavesWords(how)) columns_.innerSteps<false>(round.data + first);
      });
      raise(worst, roundOff.value());
    });
    return worst;
  }

  /// Carries words that are no larger than those of a product.
  void balance(Point* data) {
    const Round round{data, plain_, Carrying::toWords};
    team_.run(tasks_, [&](Team::Run& run) {
      sweep(run, round, [&](std::size_t first, Vec* carries, Carrying /*how*/) {
        for (std::size_t column = first; column < first + kChunk; column++)
          absorb(round, column, carries, false);
      });
    });
  }

 private:
  using Floats = float __attribute__((vector_size(sizeof(Vec) / 2)));

  /// Where two runs of the column pass meet. The one that gets there last adds the lower one's carries to the
  /// upper one's first words, so neither waits.
  struct alignas(kAlignment) Seam {
    bool isLastToArrive() { return arrivals.fetch_add(1, std::memory_order_acq_rel) % 2 == 1; }

    std::atomic<unsigned> arrivals{0};
    Vec* carries = nullptr;
  };

  /// How products are carried, with some multiplier.
  struct Scaling {
    std::uint32_t multiplier;
    Factors factors;
    ColumnPass::Carrier carrier;
    /// The words that a carry reaches.
    std::size_t reach;
  };

  /// One column pass.
  struct Round {
    Point* data;
    const Scaling& scaling;
    Carrying carrying;
  };

  static std::size_t columnTasksFor(const Plan& plan, std::size_t threads) {
    return threads == 1 ? 1 : threads * std::min(kColumnTasksForEachThread, plan.mostColumnTasks() / threads);
  }

  static void raise(std::atomic<double>& worst, double roundOff) {
    double known = worst.load(std::memory_order_relaxed);
    while (known < roundOff && !worst.compare_exchange_weak(known, roundOff, std::memory_order_relaxed)) {
    }
  }

  std::size_t carriesInRun() const { return plan_.rows * kMostChainsInRow; }
  std::size_t firstColumn(std::size_t task) const { return plan_.columns / kChunk * task / tasks_ * kChunk; }
  /// The first of the chunks that hold the top words.
  std::size_t topStart() const { return plan_.columns - (wrap_.topColumns() + kChunk - 1) / kChunk * kChunk; }

  Scaling scalingBy(std::uint32_t multiplier) const {
    const Factors factors(plan_, multiplier);
    return {multiplier, factors, columns_.carrierFor(factors),
            multiplier == 1 ? plan_.carryWords(0) : plan_.scaledCarryWords()};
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

  /// Takes whole chunks, and gives where the last one ends.
  std::size_t beginColumns(Point* data, const Point* words, std::size_t first, std::size_t end) const {
    for (; first < end; first += kChunk) columns_.begin(data, words, first);
    return first;
  }

  void passRows(const Terms& terms) {
    team_.run(plan_.rows / kLanes, [&](Team::Run& run) {
      do RowPass::run(plan_, twiddles_, pitch_, run.task(), terms, plan_.fetchesRows && run.mayGoOn());
      while (run.next());
    });
  }

  void absorb(const Round& round, std::size_t column, Vec* carries, bool last) const {
    (columns_.*round.scaling.carrier.absorb)(round.data, column, carries, round.scaling.factors, last);
  }

  /// Calls carry(first column, carries, how) for each chunk of a run, and closes the seams at its ends. Words
  /// that a later carry will reach are left as words until then.
  template <typename Carry>
  void sweep(Team::Run& run, const Round& round, const Carry& carry) {
    const std::size_t start = run.task();
    Vec* carries = &carries_[start * carriesInRun()];
    std::size_t first = firstColumn(start);
    (columns_.*round.scaling.carrier.clear)(carries, first);
    for (const std::size_t end = first + round.scaling.reach; first < end; first += kChunk)
      carry(first, carries, Carrying::toWords);
    if (seams_[start].isLastToArrive()) join(start, round);
    const std::size_t top = topStart();
    do {
      for (const std::size_t end = firstColumn(run.task() + 1); first < end; first += kChunk)
        carry(first, carries, first < top ? round.carrying : Carrying::toWords);
    } while (run.next());
    const std::size_t above = (run.task() + 1) % tasks_;
    seams_[above].carries = carries;
    if (seams_[above].isLastToArrive()) join(above, round);
  }

  /// Adds to a run the carries out of the one before it. Those of the last run go round to the first.
  void join(std::size_t task, const Round& round) {
    const std::size_t start = firstColumn(task);
    Vec* carries = seams_[task].carries;
    const Wide leaving =
        task == 0 ? (columns_.*round.scaling.carrier.rotate)(carries, round.scaling.factors) : 0;
    for (std::size_t i = 0; i < round.scaling.reach; i++)
      absorb(round, start + i, carries, i + 1 == round.scaling.reach);
    if (task == 0) wrap_.apply(reinterpret_cast<double*>(round.data), leaving, round.scaling.reach);
    if (leavesWords(round.carrying)) return;
    const std::size_t begun = beginColumns(round.data, round.data, start, start + round.scaling.reach);
    if (task == 0) beginColumns(round.data, round.data, std::max(begun, topStart()), plan_.columns);
  }

  const Plan plan_;
  /// The distance between rows. It is odd, so that a column spreads over all the sets of a cache.
  const std::size_t pitch_;
  const WordMap map_;
  const Twiddles twiddles_;
  const ColumnPass columns_;
  const Wrap wrap_;
  /// Without a multiplier, and with the latest.
  const Scaling plain_;
  Scaling scaled_;
  Team& team_;
  /// The ranges of columns that threads share out.
  const std::size_t tasks_;
  /// Those of the run that starts at each task.
  Aligned<Vec> carries_;
  /// At the start of each task.
  std::vector<Seam> seams_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
