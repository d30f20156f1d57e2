// How one stage of the sieve is done: a method, and what it needs to know of the survivors. The headers in
// methods/ explain each.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "sieve/region.hpp"

namespace prothgrid::sieve {

enum class Method : uint8_t { logarithms, residues, rows, digits, rules, terms };

struct LogarithmsPlan {
  /// One k, and one class of rows that still has survivors.
  struct Sequence {
    uint64_t k;
    uint32_t column;
    uint32_t classIndex;
  };
  uint64_t modulus;
  /// Rows in a sequence.
  uint64_t length;
  bool testsResidues;
  std::vector<uint32_t> classes;
  /// By column.
  std::vector<Sequence> sequences;
};

struct RowsPlan {
  /// Spans of k that hold all the runs. A span with gaps has no column. `count` is that of its odd numbers
  /// in base 2, and of all its numbers in other bases.
  struct Span {
    uint64_t first;
    uint64_t count;
    std::optional<uint64_t> column;
  };
  std::vector<Span> spans;
  /// A bitmap that has bit (k & filterMask) for each k, or for k/2 in base 2, and turns most others away
  /// without a search.
  std::vector<uint8_t> filter = {1};
  uint64_t filterMask = 0;
};

struct DigitsPlan {
  int fieldBits;
};

struct LeapsPlan {
  int rows;
  /// The greatest k times b^(rows − 1), which is below every p.
  uint64_t greatestResidue;
};

struct RulesPlan {};

struct TermsPlan {
  /// A double has 49 bits for the multiplier and the fraction; 20 for the latter keep false alarms rare.
  static constexpr int kMultiplierBits = 29;

  /// The cell is (block · entries + entry) · spacing + j, and the multiplier is its index times b^j.
  struct Term {
    double multiplier;
    uint32_t entry;
    uint32_t cell;
  };
  uint64_t spacing;
  uint64_t entries;
  std::vector<Term> terms;
  std::vector<uint32_t> blockEnds;
};

struct Plan {
  std::variant<LogarithmsPlan, RowsPlan, DigitsPlan, LeapsPlan, RulesPlan, TermsPlan> steps;
  /// The estimate for one p.
  double cycles;
};

/// An interval of p narrow enough for one plan.
struct Stage {
  const Region& region;
  const uint8_t* survivors;
  uint64_t survivorCount;
  uint64_t from;
  uint64_t to;
  /// Primes in one vector of doubles, or 0 where products are done in words.
  size_t floatLanes;

  double productCycles() const;
  /// The harmonic mean of the interval, for rates that go as 1/p.
  double typicalPrime() const;
};

/// The cheapest plan; or that of `forced`, if that method can serve the stage.
Plan planStage(const Stage& stage, std::optional<Method> forced);

/// A choice of classes for the method of logarithms, and its cost.
struct ClassChoice {
  uint64_t modulus;
  bool testsResidues;
  double cycles;
};

/// Which classes of rows modulo kClassPeriod hold survivors, for each k.
class ClassTable {
 public:
  explicit ClassTable(const Stage& stage);
  ClassChoice choose(std::optional<bool> testsResidues) const;
  LogarithmsPlan plan(const ClassChoice& choice) const;

 private:
  const Stage& stage_;
  uint64_t rows_;
  std::vector<uint8_t> folded_;
};

/// The baby steps that balance the giant steps of this many sequences.
uint64_t babyStepsFor(double sequences, uint64_t length);

}  // namespace prothgrid::sieve
