#include "single/tables.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace prothgrid::single {
namespace {

constexpr long double kPi = 3.14159265358979323846264338327950288L;

long double ratio(std::int64_t numerator, std::uint64_t denominator) {
  return static_cast<long double>(numerator) / static_cast<long double>(denominator);
}

/// exp(2πi · numerator / denominator). Whole quarters of a turn are taken out exactly.
Root turn(std::uint64_t numerator, std::uint64_t denominator) {
  const std::uint64_t quarters = (8 * numerator + denominator) / (2 * denominator);
  const auto rest = static_cast<std::int64_t>(4 * numerator - quarters * denominator);
  const long double angle = kPi / 2 * ratio(rest, denominator);
  Root root{static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle))};
  for (std::uint64_t i = 0; i < quarters % 4; i++) root = {-root.im, root.re};
  return root;
}

/// turn(numerator, denominator) − 1, without cancellation.
Root turnLessOne(std::uint64_t numerator, std::uint64_t denominator) {
  const long double angle = kPi * ratio(static_cast<std::int64_t>(numerator), denominator);
  const long double sine = std::sin(angle);
  return {static_cast<double>(-2 * sine * sine), static_cast<double>(2 * sine * std::cos(angle))};
}

/// The blocks at some depth: block b is a polynomial modulo X^size − turn(numerators[b], denominator).
struct Blocks {
  std::vector<std::uint64_t> numerators;
  std::uint64_t denominator;
  std::size_t size;

  Step split(unsigned radix) {
    Step step{radix, size /= radix, {}, 0};
    std::vector<std::uint64_t> parts;
    for (const std::uint64_t numerator : numerators) {
      for (unsigned j = 1; j < radix; j++) step.roots.push_back(turn(j * numerator, denominator * radix));
      for (unsigned f = 0; f < radix; f++) parts.push_back(numerator + f * denominator);
    }
    numerators = std::move(parts);
    denominator *= radix;
    return step;
  }
};

/// Tells vectors of words apart by the sum of their lanes' excesses. That fixes each lane's, since all of
/// them grow with the slack that the lanes share.
std::size_t totalExcess(const WordMap& map, std::size_t lanes, std::uint64_t slack) {
  std::size_t total = 0;
  for (std::size_t lane = 0; lane < lanes; lane++) total += map.excessOf(slack + map.laneMark(lane).slack);
  return total;
}

void writeGrid(double* grid, const WordMap& map, std::size_t lanes, std::uint64_t slack, std::uint64_t next,
               double base) {
  for (std::size_t lane = 0; lane < lanes; lane++) {
    const unsigned excess = map.excessOf(slack + map.laneMark(lane).slack);
    const double rounder = 0x1.8p52 * kExcessDown[excess];
    const double nextRounder = 0x1.8p52 * kExcessDown[map.excessOf(next + map.laneMark(lane).slack)];
    grid[lane] = nextRounder - rounder / base;
    grid[lanes + lane] = kExcessUp[excess];
    grid[2 * lanes + lane] = rounder;
  }
}

}  // namespace

Twiddles::Twiddles(const Plan& plan) {
  const auto lanes = static_cast<unsigned>(plan.machine.lanes);
  Blocks rows{{1}, 4, plan.rows};
  columnSteps.push_back(rows.split(static_cast<unsigned>(plan.machine.edgeRadix())));
  for (const unsigned radix : plan.columnRadices()) columnSteps.push_back(rows.split(radix));

  Blocks pieces{{0}, 1, lanes * plan.columns};
  pieces.split(lanes);
  correctionsInGroup = lanes - 1;
  std::vector<unsigned> radices = plan.rowRadices();
  radices.push_back(kLeaf);
  for (const unsigned radix : radices) {
    rowSteps.push_back(pieces.split(radix));
    rowSteps.back().firstCorrection = correctionsInGroup;
    correctionsInGroup += radix - 1;
  }

  corrections = Aligned<double>(2 * plan.rows * correctionsInGroup);
  for (std::size_t row = 0; row < plan.rows; row++) {
    double* entry = &corrections[row / lanes * correctionsInGroup * 2 * lanes + row % lanes];
    const auto append = [&](Root root) {
      entry[0] = root.re;
      entry[lanes] = root.im;
      entry += 2 * lanes;
    };
    const std::uint64_t numerator = rows.numerators[row];
    std::uint64_t denominator = rows.denominator * lanes;
    for (unsigned j = 1; j < lanes; j++) append(turn(j * numerator, denominator));
    for (const unsigned radix : radices) {
      denominator *= radix;
      for (unsigned j = 1; j < radix; j++) append(turnLessOne(j * numerator, denominator));
    }
  }
}

CarryTables::CarryTables(const Plan& plan, const WordMap& map) {
  const std::size_t lanes = plan.machine.lanes;
  const std::size_t lines = plan.halves() * plan.rows;
  std::vector<std::uint64_t> lineSlacks;
  for (std::size_t place = 0; place < lines; place++) {
    const std::size_t line = carriedLine(plan, place);
    const long double weight = map.weight(line * lanes * plan.columns);
    lineWeights.push_back({static_cast<double>(weight), static_cast<double>(1 / weight)});
    lineSlacks.push_back(map.lineMark(line).slack);
  }

  // The transform stops at pairs of points, so there and back it multiplies by half their number.
  const long double scale =
      ratio(2 * static_cast<std::int64_t>(plan.padded ? 1 : plan.form.k), plan.points());
  std::vector<long double> laneWeights;
  for (std::size_t lane = 0; lane < lanes; lane++) laneWeights.push_back(map.weight(lane * plan.columns));
  columnWeights = Aligned<double>(2 * lanes * plan.columns);
  for (std::size_t column = 0; column < plan.columns; column++) {
    const long double weight = map.weight(column);
    for (std::size_t lane = 0; lane < lanes; lane++) {
      columnWeights[2 * column * lanes + lane] = static_cast<double>(weight * laneWeights[lane]);
      columnWeights[(2 * column + 1) * lanes + lane] =
          static_cast<double>(scale / (weight * laneWeights[lane]));
    }
  }

  // For each of the two bases, both totals rise with the slack, so at most 2 · kinds of their pairs occur.
  const std::size_t kinds = 2 * lanes + 1;
  constexpr std::uint16_t kUnseen = 0xFFFF;
  std::vector<std::uint16_t> known(2 * kinds * kinds, kUnseen);
  std::size_t used = 0;
  grids = Aligned<double>(4 * kinds * 3 * lanes);
  patterns.resize(plan.columns * lines);
  std::vector<std::size_t> totals(lines);
  for (std::size_t place = 0; place < lines; place++)
    totals[place] = totalExcess(map, lanes, lineSlacks[place]);
  for (std::size_t column = 0; column < plan.columns; column++) {
    const WordMap::Mark here = map.columnMark(column);
    const WordMap::Mark next = map.columnMark(column + 1);
    const std::uint64_t bits = next.position - here.position;
    bases.push_back(static_cast<double>(std::uint64_t{1} << bits));
    for (std::size_t place = 0; place < lines; place++) {
      const std::uint64_t slack = lineSlacks[place];
      const std::size_t total = std::exchange(totals[place], totalExcess(map, lanes, slack + next.slack));
      std::uint16_t& pattern = known[(bits % 2 * kinds + total) * kinds + totals[place]];
      if (pattern == kUnseen) {
        pattern = static_cast<std::uint16_t>(std::exchange(used, used + 3 * lanes));
        writeGrid(&grids[pattern], map, lanes, slack + here.slack, slack + next.slack, bases.back());
      }
      patterns[column * lines + place] = pattern;
    }
  }
}

}  // namespace prothgrid::single
