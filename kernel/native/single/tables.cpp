#include "single/tables.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace prothgrid::single {
namespace {

Root times(const Rotation& rotation, DoubleDouble size) {
  return {(rotation.cos * size).high, (rotation.sin * size).high};
}

/// The blocks at some depth: block b is a polynomial modulo X^size − e^(2πi · numerators[b] / denominator).
struct Blocks {
  std::vector<std::uint64_t> numerators;
  std::uint64_t denominator;
  std::size_t size;
  /// See `Step`. The denominator is then even.
  bool firstIsReal = false;

  void split(unsigned radix) {
    std::vector<std::uint64_t> parts;
    for (const std::uint64_t numerator : numerators) {
      for (unsigned f = 0; f < radix; f++) parts.push_back(numerator + f * denominator);
    }
    for (unsigned f = 0; firstIsReal && f < radix; f++) parts[f] = realFrequency(radix, f) * denominator / 2;
    numerators = std::move(parts);
    denominator *= radix;
    size /= radix;
  }

  /// Splits the blocks by a step whose legs have these weights.
  Step step(const std::vector<DoubleDouble>& weights) {
    const auto radix = static_cast<unsigned>(weights.size());
    Step step{radix, size / radix, {}, 0};
    for (const std::uint64_t numerator : numerators) {
      const Rotation zeta = rotationOf(numerator, denominator * radix);
      Rotation power = zeta;
      for (unsigned j = 1; j < radix; j++, power = power * zeta) {
        step.roots[0].push_back(times(power, weights[j]));
        step.roots[1].push_back(times(power, 1 / weights[j]));
      }
    }
    split(radix);
    return step;
  }
};

/// The weights of a step whose legs are so many words apart.
std::vector<DoubleDouble> legWeights(const WordMap& map, std::size_t radix, std::size_t apart) {
  std::vector<DoubleDouble> weights;
  for (std::size_t j = 0; j < radix; j++) weights.push_back(map.weight(j * apart));
  return weights;
}

/// The coefficients of a tail are taken to be so many digits apart. Their weights are then the powers of one
/// number, which is the same as a change of variable: it needs only a modulus of another size. The leaf's
/// first twiddle is given that size, so that it serves as the modulus.
std::uint64_t tailDigits(const Plan& plan) {
  return static_cast<std::uint64_t>(std::lround(plan.wordDigits()));
}

/// Where the weights of the row pass take a column to start.
std::uint64_t positionInRow(const Plan& plan, const WordMap& map, const std::vector<Step>& steps,
                            std::size_t column) {
  std::uint64_t position = column % plan.tail * tailDigits(plan);
  for (const Step& step : steps) {
    const std::size_t part = column / step.stride % step.radix * step.stride;
    position += part == plan.tail ? part * tailDigits(plan) : map.mark(part).position;
  }
  return position;
}

/// One set of the edge's matrices, row by row, for a column that lies so many digits above its place in the
/// row.
std::vector<double> edgeMatrices(const Plan& plan, const WordMap& map, int shift) {
  const std::size_t radix = plan.machine.edgeRadix();
  // There and back, the transform multiplies by the number of tails.
  const std::size_t tails = plan.points() / plan.tail;
  const DoubleDouble scale =
      DoubleDouble(static_cast<double>(plan.padded ? 1 : plan.form.k)) / static_cast<double>(tails);
  std::vector<double> forward;
  std::vector<double> back;
  for (std::size_t j = 0; j < radix; j++) {
    const Rotation zeta = rotationOf(plan.shape() == Shape::cyclic ? 0 : j, 4 * radix);
    const std::size_t index = j * (plan.points() / radix);
    const DoubleDouble low = map.weight(index) * map.power(shift);
    const DoubleDouble high = plan.padded ? low : map.weight(plan.points() + index) * map.power(shift);
    const Root fromLow = times(zeta, low);
    const Root fromHigh = times(zeta, high);
    forward.insert(forward.end(), {fromLow.re, -fromHigh.im, fromLow.im, fromHigh.re});
    const Root toLow = times(zeta, scale / low);
    const Root toHigh = times(zeta, scale / high);
    back.insert(back.end(), {toLow.re, toLow.im, -toHigh.im, toHigh.re});
  }
  forward.insert(forward.end(), back.begin(), back.end());
  return forward;
}

void tabulateEdges(Twiddles& twiddles, const Plan& plan, const WordMap& map) {
  const std::size_t copies = plan.machine.copies();
  // Two matrices of four entries for each leg.
  const std::size_t setSize = 8 * plan.machine.edgeRadix() * copies;
  std::vector<int> shifts;
  for (std::size_t column = 0; column < plan.columns; column++) {
    const auto shift = static_cast<int>(map.columnMark(column).position -
                                        positionInRow(plan, map, twiddles.rowSteps, column));
    const auto set =
        static_cast<std::size_t>(std::find(shifts.begin(), shifts.end(), shift) - shifts.begin());
    if (set == shifts.size()) shifts.push_back(shift);
    twiddles.edgeOfColumn.push_back(set * setSize);
  }
  twiddles.edges = Aligned<double>(shifts.size() * setSize);
  double* entry = twiddles.edges.data();
  for (const int shift : shifts) {
    for (const double value : edgeMatrices(plan, map, shift)) entry = std::fill_n(entry, copies, value);
  }
}

/// Sets one lane of a complex vector.
void setLane(double* vectors, std::size_t lanes, std::size_t vector, std::size_t lane, Root root) {
  vectors[2 * lanes * vector + lane] = root.re;
  vectors[2 * lanes * vector + lanes + lane] = root.im;
}

/// For a row that is a polynomial modulo X^size − e^(2πi · numerator / denominator).
void correctRow(Twiddles& twiddles, const std::vector<DoubleDouble>& laneWeights, std::size_t row,
                std::int64_t numerator, std::uint64_t denominator) {
  const std::size_t lanes = laneWeights.size();
  double* group = &twiddles.corrections[row / lanes * twiddles.correctionsInGroup * 2 * lanes];
  const auto set = [&](std::size_t entry, Root root) { setLane(group, lanes, entry, row % lanes, root); };
  const auto forEachLeg = [&](std::size_t radix, auto visit) {
    denominator *= radix;
    const Rotation zeta = rotationOf(denominator + static_cast<std::uint64_t>(numerator), denominator);
    Rotation power = zeta;
    for (std::size_t j = 1; j < radix; j++, power = power * zeta) visit(j, power);
  };
  forEachLeg(lanes, [&](std::size_t j, const Rotation& power) {
    set(j - 1, times(power, laneWeights[j]));
    set(lanes - 1 + j - 1, times(power, 1 / laneWeights[j]));
  });
  for (const Step& step : twiddles.rowSteps) {
    forEachLeg(step.radix, [&](std::size_t j, const Rotation& power) {
      set(step.firstCorrection + j - 1, {(power.cos - 1).high, power.sin.high});
    });
  }
}

/// Lane f takes the real row's remainder modulo X^columns − e^(2πif / lanes). That is the first block of a
/// row whose angle is f whole turns, or f − lanes, whichever keeps δ smaller.
void tabulateRealRow(Twiddles& twiddles, const Plan& plan, const std::vector<DoubleDouble>& laneWeights) {
  const std::size_t lanes = plan.machine.lanes;
  twiddles.realRow = Aligned<double>(4 * lanes * lanes);
  for (std::size_t f = 0; f < lanes; f++) {
    const auto turns = static_cast<std::int64_t>(f) - static_cast<std::int64_t>(2 * f > lanes ? lanes : 0);
    correctRow(twiddles, laneWeights, plan.rows + f, turns, 1);
    // The row is half of a sum, and a complex block stands for its conjugate too.
    const double share = 2 * f % lanes == 0 ? 0.5 : 1;
    for (std::size_t lane = 0; lane < lanes; lane++) {
      const Rotation root = rotationOf(f * lane, lanes);
      setLane(twiddles.realRow.data(), lanes, lane, f, times(root, laneWeights[lane]));
      setLane(twiddles.realRow.data(), lanes, lanes + f, lane, times(root, share / laneWeights[lane]));
    }
  }
}

void tabulateCorrections(Twiddles& twiddles, const Plan& plan, const WordMap& map, Blocks rows) {
  const std::size_t lanes = plan.machine.lanes;
  const std::vector<DoubleDouble> weights = legWeights(map, lanes, plan.columns);
  twiddles.corrections = Aligned<double>(2 * (plan.rows + lanes) * twiddles.correctionsInGroup);
  if (rows.firstIsReal) {
    tabulateRealRow(twiddles, plan, weights);
    // The first row keeps the remainder modulo X^size + 1.
    rows.numerators[0] = rows.denominator / 2;
  }
  for (std::size_t row = 0; row < plan.rows; row++)
    correctRow(twiddles, weights, row, static_cast<std::int64_t>(rows.numerators[row]), rows.denominator);
}

/// Tells vectors of words apart by the sum of their lanes' excesses. That fixes each lane's, since all of
/// them grow with the slack that the lanes share.
std::size_t totalExcess(const WordMap& map, std::size_t lanes, std::uint64_t slack) {
  std::size_t total = 0;
  for (std::size_t lane = 0; lane < lanes; lane++) total += map.excessOf(slack + map.laneMark(lane).slack);
  return total;
}

void writePattern(CarryTables& tables, std::size_t start, const Plan& plan, const WordMap& map,
                  std::size_t line, std::size_t column) {
  constexpr double kRounder = 0x1.8p52;
  const double base = 1 / tables.carryScales[column + 1];
  for (std::size_t lane = 0; lane < plan.machine.lanes; lane++) {
    const std::uint64_t slack = map.lineMark(line).slack + map.laneMark(lane).slack;
    const unsigned excess = map.lift(line) + map.excessOf(slack + map.columnMark(column).slack);
    const unsigned next = map.lift(line) + map.excessOf(slack + map.columnMark(column + 1).slack);
    tables.rounders[start + lane] = kRounder * excessDown(excess);
    tables.splitters[start + lane] = kRounder * (excessDown(next) * base - excessDown(excess));
    tables.errorScales[start + lane] = excessUp(excess);
  }
}

void writeRadixPattern(CarryTables& tables, std::size_t start, const Plan& plan, const WordMap& map,
                       std::size_t line, std::size_t column) {
  const std::size_t lanes = plan.machine.lanes;
  for (std::size_t lane = 0; lane < lanes; lane++) {
    const WordMap::Word word = map.word(line, lane, column);
    const auto base = static_cast<double>(wordBase(plan.form, word.digits));
    double* constants = &tables.radixConstants[start * CarryTables::kRadixConstants + lane];
    constants[CarryTables::kUp * lanes] = map.power(static_cast<int>(word.excess)).high;
    constants[CarryTables::kInverseBase * lanes] = 1 / base;
    constants[CarryTables::kBase * lanes] = base;
    constants[CarryTables::kDown * lanes] = map.power(-static_cast<int>(word.excess)).high;
  }
}

}  // namespace

Twiddles::Twiddles(const Plan& plan, const WordMap& map) {
  const auto lanes = static_cast<unsigned>(plan.machine.lanes);
  Blocks rows = plan.shape() == Shape::cyclic ? Blocks{{0}, 2, plan.rows, true} : Blocks{{1}, 4, plan.rows};
  rows.split(static_cast<unsigned>(plan.machine.edgeRadix()));
  for (const unsigned radix : plan.columnRadices())
    columnSteps.push_back(rows.step(legWeights(map, radix, rows.size / radix * lanes * plan.columns)));

  Blocks pieces{{0}, 1, lanes * plan.columns};
  pieces.split(lanes);
  for (const unsigned radix : plan.rowRadices())
    rowSteps.push_back(pieces.step(legWeights(map, radix, pieces.size / radix)));
  std::vector<DoubleDouble> weights = legWeights(map, kLeaf, plan.tail);
  weights[1] = map.weight(plan.tail, plan.tail * tailDigits(plan));
  rowSteps.push_back(pieces.step(weights));
  for (std::size_t j = 1; j < kLeaf; j++) leafReturns[j - 1] = (1 / (weights[j] * weights[j])).high;

  correctionsInGroup = 2 * (lanes - 1);
  for (Step& step : rowSteps) {
    step.firstCorrection = correctionsInGroup;
    correctionsInGroup += step.radix - 1;
  }
  tabulateCorrections(*this, plan, map, rows);
  tabulateEdges(*this, plan, map);
}

CarryTables::CarryTables(const Plan& plan, const WordMap& map)
    : carryScales{1}, lines(plan.halves() * plan.rows) {
  const std::size_t lanes = plan.machine.lanes;
  // For each lift and each of the two sizes, both totals rise with the slack, so at most 2 · kinds of
  // their pairs occur.
  const std::size_t kinds = 2 * lanes + 1;
  std::size_t lifts = 0;
  for (std::size_t line = 0; line < lines; line++) lifts = std::max<std::size_t>(lifts, map.lift(line) + 1);
  const std::size_t size = lifts * 4 * kinds * lanes;
  if (plan.isBinary()) {
    for (Aligned<double>* table : {&rounders, &splitters, &errorScales}) *table = Aligned<double>(size);
  } else {
    radixConstants = Aligned<double>(size * kRadixConstants);
  }
  const auto write = plan.isBinary() ? writePattern : writeRadixPattern;
  constexpr std::uint16_t kUnseen = 0xFFFF;
  std::vector<std::uint16_t> known(lifts * 2 * kinds * kinds, kUnseen);
  std::size_t used = 0;
  std::vector<std::size_t> order;
  std::vector<std::size_t> totals;
  for (std::size_t place = 0; place < lines; place++) {
    order.push_back(carriedLine(plan, place));
    totals.push_back(totalExcess(map, lanes, map.lineMark(order[place]).slack));
  }
  patterns.resize(plan.columns * lines);
  for (std::size_t column = 0; column < plan.columns; column++) {
    const WordMap::Mark next = map.columnMark(column + 1);
    const std::uint64_t digits = next.position - map.columnMark(column).position;
    carryScales.push_back(1 / static_cast<double>(std::uint64_t{1} << digits));
    for (std::size_t place = 0; place < lines; place++) {
      const std::size_t line = order[place];
      const std::size_t total =
          std::exchange(totals[place], totalExcess(map, lanes, map.lineMark(line).slack + next.slack));
      std::uint16_t& pattern =
          known[((2 * map.lift(line) + digits % 2) * kinds + total) * kinds + totals[place]];
      if (pattern == kUnseen) {
        pattern = static_cast<std::uint16_t>(used * sizeof(double));
        write(*this, std::exchange(used, used + lanes), plan, map, line, column);
      }
      patterns[column * lines + place] = pattern;
    }
  }
}

}  // namespace prothgrid::single
