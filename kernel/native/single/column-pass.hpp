// The column pass: finishes the inverse transform down the columns, carries, and starts the next transform.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "single/butterflies.hpp"
#include "single/carry.hpp"
#include "single/real-butterflies.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

inline constexpr std::size_t kEdge = kMachine.edgeRadix();
inline constexpr std::size_t kChunk = kMachine.chunk();

/// One step over the real block of a chunk of columns. Its twiddles are only weights.
template <std::size_t P, bool kInverse>
PROTHGRID_INLINE void realColumnStep(Point* chunk, std::size_t pitch, std::size_t stride, const Root* table) {
  const std::size_t distance = stride * pitch * sizeof(Point);
  Cursor roots(table);
  const auto weighed = [&](std::size_t j, Point y)
                           PROTHGRID_LAMBDA { return j == 0 ? y : y * loadAt(Roots{roots}[j - 1].re); };
  Cursor at(chunk);
  for (const char* end = at.address() + distance; at.address() != end; at.advance(pitch * sizeof(Point))) {
    for (std::size_t i = 0; i < kChunk; i++) {
      Cursor first(at.address() + i * sizeof(Point));
      const Points x{first, distance};
      if constexpr (kInverse) {
        inverseRealDft<P>(x, [&](std::size_t j, Point y) PROTHGRID_LAMBDA { x[j].store(weighed(j, y)); });
      } else {
        const auto pair = [&](std::size_t j) PROTHGRID_LAMBDA {
          const Point leg = weighed(j, x[j].load());
          return realPairOf(leg.re, leg.im);
        };
        realDft<P>(pair, into(x));
      }
    }
  }
}

/// One step over a chunk of columns, whose first block may be real.
template <std::size_t P, bool kInverse>
__attribute__((noinline)) void columnStep(Point* chunk, std::size_t pitch, std::size_t rows,
                                          std::size_t stride, const Root* table, bool firstIsReal) {
  const std::size_t next = pitch * sizeof(Point);
  const std::size_t distance = stride * next;
  Cursor roots(table);
  Cursor at(chunk);
  const auto butterflies = [&](const auto& twiddles) PROTHGRID_LAMBDA {
    PROTHGRID_UNROLL
    for (std::size_t i = 0; i < kChunk; i++) butterfly<P, kInverse>({at, distance, i}, twiddles);
  };
  const char* end = at.address() + rows * next;
  if (firstIsReal) {
    realColumnStep<P, kInverse>(chunk, pitch, stride, table);
    at.advance(P * distance);
    roots.advance((P - 1) * sizeof(Root));
  }
  if (kBroadcastsOperands && stride == 1) {
    // Twiddles that serve so few butterflies are not worth loading.
    for (; at.address() != end; at.advance(P * distance), roots.advance((P - 1) * sizeof(Root)))
      butterflies(Roots{roots});
    return;
  }
  for (; at.address() != end; at.advance((P - 1) * distance), roots.advance((P - 1) * sizeof(Root))) {
    const auto twiddle = [&](std::size_t j) PROTHGRID_LAMBDA { return Roots{roots}[j].load(); };
    withTwiddles<P>(twiddle, [&](const auto& twiddles) PROTHGRID_LAMBDA {
      const char* last = at.address() + distance;
      do {
        butterflies(twiddles);
        at.advance(next);
      } while (at.address() != last);
    });
  }
}

/// The twiddles of the edge, with the weights of each leg's two words: see `Twiddles::edges`.
template <Shape kShape>
class Edge {
 public:
  PROTHGRID_INLINE explicit Edge(const double* set) : cursor_(set) {}

  /// One butterfly, from the words of each leg.
  PROTHGRID_INLINE void forward(const Point* words, const Points& out) {
    if constexpr (kShape == Shape::cyclic) {
      const auto pair = [&](std::size_t j) PROTHGRID_LAMBDA {
        const Vec high = multiplyAt(words[j].im, entry(j, 1, 1));
        const Vec weight = loadAt(entry(j, 0, 0));
        return RealPair{mulAdd(words[j].re, weight, high), mulSub(words[j].re, weight, high)};
      };
      realDft<kEdge>(pair, into(out));
    } else {
      const auto leg = [&](std::size_t j) PROTHGRID_LAMBDA {
        return kShape == Shape::padded ? applyToWord(j, words[j].re) : apply(j, read(words[j]));
      };
      forwardDft<kEdge>(leg, into(out));
    }
  }

  PROTHGRID_INLINE Point back(std::size_t leg, Point x) { return apply(kEdge + leg, x); }

 private:
  using Entry = std::conditional_t<kBroadcastsOperands, double, Vec>;

  PROTHGRID_INLINE Operand<Entry> entry(std::size_t matrix, std::size_t to, std::size_t from) {
    return cursor_.at<Entry>(0, (4 * matrix + 2 * to + from) * sizeof(Entry));
  }

  PROTHGRID_INLINE Point applyToWord(std::size_t leg, Vec word) {
    return {multiplyAt(word, entry(leg, 0, 0)), leg == 0 ? Vec{} : multiplyAt(word, entry(leg, 1, 0))};
  }

  PROTHGRID_INLINE Point apply(std::size_t matrix, Point x) {
    const Point direct = {multiplyAt(x.re, entry(matrix, 0, 0)), multiplyAt(x.im, entry(matrix, 1, 1))};
    // Real legs are not turned, and nor is the first of any.
    if (kShape == Shape::cyclic || matrix % kEdge == 0) return direct;
    return {mulAddAt(x.im, entry(matrix, 0, 1), direct.re), mulAddAt(x.re, entry(matrix, 1, 0), direct.im)};
  }

  Cursor cursor_;
};

/// What the carries of a column do besides.
enum class Carrying : std::uint8_t {
  /// They watch the round-off, and leave words.
  toWords,
  /// They watch the round-off, and take the first step of the next transform.
  watched,
  /// They take that step, and watch nothing.
  unwatched,
  /// They leave words, and watch nothing.
  toWordsUnwatched,
};

constexpr bool leavesWords(Carrying how) {
  return how == Carrying::toWords || how == Carrying::toWordsUnwatched;
}

/// The parts of the pass. Each works on one column or one chunk; the carries between columns are the
/// caller's.
class ColumnPass {
 public:
  ColumnPass(const Plan& plan, const WordMap& map, const Twiddles& twiddles, std::size_t pitch)
      : plan_(plan), twiddles_(twiddles), tables_(plan, map), pitch_(pitch), places_(lines()) {
    for (std::size_t place = 0; place < lines(); place++) places_[carriedLine(plan, place)] = place;
  }

  /// The loops that carry one column, for some plan and some `Factors`.
  struct Carrier {
    using Carry = void (ColumnPass::*)(Point*, std::size_t, Vec*, const Factors&, RoundOff&) const;
    /// For each kind of `Carrying`.
    Carry carry[4];
    void (ColumnPass::*absorb)(Point*, std::size_t, Vec*, const Factors&, bool) const;
    void (ColumnPass::*clear)(Vec*, std::size_t) const;
    Wide (ColumnPass::*rotate)(Vec*, const Factors&) const;
  };

  Carrier carrierFor(const Factors& factors) const {
    return plan_.isBinary() ? carrierOfBase<BinaryLine>(factors) : carrierOfBase<RadixLine>(factors);
  }

  /// All steps but the edge.
  template <bool kInverse>
  void innerSteps(Point* chunk) const {
    const std::vector<Step>& steps = twiddles_.columnSteps;
    const bool isCyclic = plan_.shape() == Shape::cyclic;
    for (std::size_t i = 0; i < steps.size(); i++) {
      const Step& step = steps[kInverse ? steps.size() - 1 - i : i];
      withRadix(step.radix, [&](auto p) {
        columnStep<p, kInverse>(chunk, pitch_, plan_.rows, step.stride, step.roots[kInverse].data(),
                                isCyclic);
      });
    }
  }

  /// Takes a chunk of words through the first half of the transform. They may be in `data` itself.
  void begin(Point* data, const Point* words, std::size_t first) const {
    for (std::size_t column = first; column < first + kChunk; column++) {
      if (!plan_.isBinary()) takeAsInput(data, words, column);
      const Point* inputs = plan_.isBinary() ? words : data;
      if (plan_.shape() == Shape::negacyclic) edgeOfWords<Shape::negacyclic>(data, inputs, column);
      if (plan_.shape() == Shape::cyclic) edgeOfWords<Shape::cyclic>(data, inputs, column);
      if (plan_.shape() == Shape::padded) edgeOfWords<Shape::padded>(data, inputs, column);
    }
    innerSteps<false>(data + first);
  }

 private:
  std::size_t lines() const { return tables_.lines; }

  Vec rounderOf(std::size_t column, std::size_t place) const {
    return loadVec(&tables_.rounders[tables_.patterns[column * lines() + place] / sizeof(double)]);
  }

  const double* edgeOf(std::size_t column) const { return &twiddles_.edges[twiddles_.edgeOfColumn[column]]; }

  template <typename Line>
  Carrier carrierOfBase(const Factors& factors) const {
    if (plan_.shape() == Shape::negacyclic) return weightedCarrier<Line, Shape::negacyclic>(factors);
    if (plan_.shape() == Shape::cyclic) return weightedCarrier<Line, Shape::cyclic>(factors);
    return factors.pieces == 1 ? carrierOf<Line, Shape::padded, 1>()
                               : carrierOf<Line, Shape::padded, kMostPieces>();
  }

  template <typename Line, Shape kShape>
  static Carrier weightedCarrier([[maybe_unused]] const Factors& factors) {
    if constexpr (std::is_same_v<Line, BinaryLine>) {
      if (factors.pieces != 0) return carrierOf<Line, kShape, 1>();
    }
    return carrierOf<Line, kShape, 0>();
  }

  template <typename Line, Shape kShape, std::size_t kPieces>
  static Carrier carrierOf() {
    using C = Chains<Line, kShape == Shape::padded, kPieces>;
    // Loops that few products take are not worth compiling, and those that watch stand in for them. Weighted
    // chains have a piece only for a multiplier in base 2. Montgomery's reduction alone leaves words often.
    constexpr Carrying kGoingOn = !C::kPadded && kPieces > 0 ? Carrying::watched : Carrying::unwatched;
    constexpr bool kReduces = C::kBinary && (kShape == Shape::negacyclic || C::kCount == 1);
    constexpr Carrying kStopping = kReduces ? Carrying::toWordsUnwatched : Carrying::toWords;
    return {
        {&ColumnPass::carry<C, kShape, Carrying::toWords>, &ColumnPass::carry<C, kShape, Carrying::watched>,
         &ColumnPass::carry<C, kShape, kGoingOn>, &ColumnPass::carry<C, kShape, kStopping>},
        &ColumnPass::absorb<C>,
        &ColumnPass::clearCarries<C>,
        &ColumnPass::rotateCarries<C>};
  }

  /// The last step back and the carries of a column. It also fetches a column to come.
  template <typename C, Shape kShape, Carrying kCarrying>
  void carry(Point* data, std::size_t column, Vec* chains, const Factors& given, RoundOff& soFar) const {
    constexpr bool kWatched = kCarrying == Carrying::toWords || kCarrying == Carrying::watched;
    const Factors factors = given;
    Edge<kShape> edge(edgeOf(column));
    typename C::Column carries(tables_, column, chains);
    RoundOff roundOff = soFar;
    // This is `forEachButterfly`, written out: each level of inlining adds a tenth to the time of compiling.
    const std::size_t next = pitch_ * sizeof(Point);
    Cursor at(data + column);
    const Points x{at, plan_.rows / kEdge * next};
    for (const char* end = at.address() + x.stride; at.address() != end; at.advance(next)) {
      Point words[kEdge];
      const auto carryLeg = [&](std::size_t j, Point y) PROTHGRID_LAMBDA {
        x[j].re.fetch(kChunk * sizeof(Point));
        if constexpr (sizeof(Point) > kAlignment) x[j].re.fetch(kChunk * sizeof(Point) + kAlignment);
        const Point output = edge.back(j, y);
        Vec parts[] = {output.re, output.im};
        const auto carryHalf = [&](std::size_t half) PROTHGRID_LAMBDA {
          const auto line = carries.line(j * C::kHalves + half);
          parts[half] = C::template digitOf<kWatched>(parts + half, line, factors, roundOff);
          if constexpr (!leavesWords(kCarrying)) parts[half] = line.input(parts[half]);
        };
        carryHalf(0);
        if constexpr (C::kHalves == 2) carryHalf(1);
        if constexpr (leavesWords(kCarrying)) x[j].store({parts[0], parts[1]});
        write(words[j], {parts[0], parts[1]});
      };
      if constexpr (kShape == Shape::cyclic) {
        inverseRealDft<kEdge>(x, carryLeg);
      } else {
        inverseDft<kEdge>(x, carryLeg);
      }
      if constexpr (!leavesWords(kCarrying)) edge.forward(words, x);
      carries.advance(kEdge * C::kHalves);
    }
    if constexpr (kWatched) soFar = roundOff;
  }

  /// Adds carries to a column of words.
  template <typename C>
  void absorb(Point* data, std::size_t column, Vec* chains, const Factors& given, bool last) const {
    const Factors factors = given;
    typename C::Column carries(tables_, column, chains);
    forEachButterfly(data, column, [&](const Points& x) PROTHGRID_LAMBDA {
      for (std::size_t j = 0; j < kEdge; j++, carries.advance(C::kHalves)) {
        storeAt(x[j].re, C::absorb(loadAt(x[j].re), carries.line(0), factors, last));
        if constexpr (!C::kPadded)
          storeAt(x[j].im, C::absorb(loadAt(x[j].im), carries.line(1), factors, last));
      }
    });
  }

  /// Makes the carries into a column zero.
  template <typename C>
  void clearCarries(Vec* carries, std::size_t column) const {
    const double base = 1 / tables_.carryScales[column];
    for (std::size_t place = 0, end = lines(); place < end; place++) {
      const Vec zero = C::kBinary ? rounderOf(column, place) * base : Vec{};
      for (std::size_t chain = 0; chain < C::kCount; chain++) *carries++ = zero;
    }
  }

  /// Turns the carries out of the last column into carries into the first, each one lane on. Gives the one
  /// that leaves the number.
  template <typename C>
  Wide rotateCarries(Vec* carries, const Factors& factors) const {
    std::int64_t leaving[kMostChainsInRow] = {};
    for (std::size_t chain = 0; chain < C::kCount; chain++) {
      Vec below = broadcast(C::kBinary ? kRounder : 0);
      for (const std::size_t place : places_) {
        Vec& carry = carries[place * C::kCount + chain];
        const Vec moved = shiftLanes(below, carry);
        below = carry;
        carry = C::kBinary ? withRounder(moved, rounderOf(0, place)) : moved;
      }
      if constexpr (C::kBinary) below = withRounder(below, broadcast(kRounder)) - kRounder;
      leaving[chain] = toInteger(below[kLanes - 1]);
    }
    return factors.total(leaving);
  }

  /// `RadixLine::input` for a column of words.
  void takeAsInput(Point* data, const Point* words, std::size_t column) const {
    Carries<RadixLine, 0> lines(tables_, column, nullptr);
    const std::size_t stride = plan_.rows / kEdge;
    for (std::size_t row = 0; row < stride; row++) {
      for (std::size_t j = 0; j < kEdge; j++, lines.advance(plan_.halves())) {
        const std::size_t at = (row + j * stride) * pitch_ + column;
        data[at].re = lines.line(0).input(words[at].re);
        if (!plan_.padded) data[at].im = lines.line(1).input(words[at].im);
      }
    }
  }

  /// The last lane of `below`, and then all but the last of x.
  static PROTHGRID_INLINE Vec shiftLanes(Vec below, Vec x) {
    Vec moved{};
    PROTHGRID_UNROLL
    for (std::size_t lane = 0; lane < kLanes; lane++)
      moved[lane] = lane == 0 ? below[kLanes - 1] : x[lane - 1];
    return moved;
  }

  /// Visits the legs of each butterfly of the edge.
  template <typename Visit>
  PROTHGRID_INLINE void forEachButterfly(Point* data, std::size_t column, Visit visit) const {
    const std::size_t next = pitch_ * sizeof(Point);
    const std::size_t distance = plan_.rows / kEdge * next;
    Cursor at(data + column);
    for (const char* end = at.address() + distance; at.address() != end; at.advance(next))
      visit(Points{at, distance});
  }

  template <Shape kShape>
  void edgeOfWords(Point* data, const Point* words, std::size_t column) const {
    Edge<kShape> edge(edgeOf(column));
    Cursor from(words + column);
    forEachButterfly(data, column, [&](const Points& x) PROTHGRID_LAMBDA {
      Point legs[kEdge];
      forEachBelow<kEdge>([&](auto j) PROTHGRID_LAMBDA { write(legs[j], Points{from, x.stride}[j].load()); });
      edge.forward(legs, x);
      from.advance(pitch_ * sizeof(Point));
    });
  }

  const Plan& plan_;
  const Twiddles& twiddles_;
  const CarryTables tables_;
  const std::size_t pitch_;
  /// The inverse of `carriedLine`.
  std::vector<std::size_t> places_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
