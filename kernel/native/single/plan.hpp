// Chooses the length and the shape of a transform.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "arithmetic/transform.hpp"
#include "single/tuning.hpp"

namespace prothgrid::single {

__extension__ using Wide = __int128;

enum class Shape : std::uint8_t {
  /// For c = 1. The imaginary parts hold the upper words, and the weights do the reduction.
  negacyclic,
  /// For c = −1. The words lie as above, but the steps down the columns take them as real numbers.
  cyclic,
  /// Word j is the real part of number j, and the product comes back whole, its upper half in the imaginary
  /// parts.
  padded,
};

/// The number lies in a grid of complex vectors. Complex number j is in row j / (lanes · columns), and each
/// lane holds `columns` consecutive ones, so that a carry runs along a row and never leaves its lane.
struct Plan {
  Form form;
  Machine machine;
  bool padded;
  std::size_t rows;
  std::size_t columns;
  /// The transform stops at polynomials of so many coefficients, which are multiplied out.
  std::size_t tail;
  /// Whether the row pass asks for the next group of rows while it multiplies.
  bool fetchesRows = false;

  /// Such as "64x400/5 padded". It tells apart the plans of one form.
  std::string name() const;

  Shape shape() const { return padded ? Shape::padded : form.c > 0 ? Shape::negacyclic : Shape::cyclic; }
  bool isBinary() const { return form.b == 2; }
  std::size_t points() const { return rows * columns * machine.lanes; }
  /// The words in each complex number.
  std::size_t halves() const { return padded ? 1 : 2; }
  std::size_t words() const { return halves() * points(); }
  /// ⌈log_b k⌉: the words span n + topDigits() digits of base b.
  unsigned topDigits() const;
  /// b^topDigits()
  Wide topPower() const;
  /// The mean size of a word.
  double wordDigits() const;
  double wordBits() const;
  /// How much larger the words could be before round-off became a risk.
  double spareBits() const;
  /// The words that use up any carry, when products are multiplied by a number of so many bits.
  std::size_t carryWords(unsigned multiplierBits) const;
  /// The same, for the largest multiplier.
  std::size_t scaledCarryWords() const;
  /// 0 if a row has no room for the carries of a multiplier.
  std::uint32_t largestMultiplier() const;

  /// A task of the column pass has room for a carry at its start and for the top words at its end.
  std::size_t mostColumnTasks() const;
  /// How many of so many threads have enough to do.
  std::size_t threadsOf(std::size_t threads) const;

  /// The steps of the column pass after the one that is fused with the carries.
  std::vector<unsigned> columnRadices() const;
  /// The steps of the row pass between the transposing one and the leaf.
  std::vector<unsigned> rowRadices() const;
};

/// The plan that the model takes for the quickest with safe round-off, or one that is `headroom` steps safer.
/// Nothing if n is too small.
std::optional<Plan> choosePlan(const Form& form, const Machine& machine, int headroom, unsigned threads);
/// That plan, and then others that are as safe and may be quicker on some processor.
std::vector<Plan> rivalPlans(const Form& form, const Machine& machine, int headroom, unsigned threads);

/// For Montgomery's reduction: the plan modulo 2^n + 1, whose shape serves modulo 2^n − 1 too.
std::optional<Plan> chooseGeneralPlan(std::uint64_t n, const Machine& machine, int headroom,
                                      unsigned threads);

}  // namespace prothgrid::single
