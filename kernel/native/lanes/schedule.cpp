#include "lanes/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace prothgrid::lanes {
namespace {

constexpr long double kQuarterTurn = 1.57079632679489661923132169163975144L;
constexpr std::size_t kSchedulesKept = 16;

/// i^(numerator/denominator). The angle is first brought within an eighth of a turn of an axis, so the
/// result is accurate even where long double is no wider than double.
Twiddle twiddleOf(std::size_t numerator, std::size_t denominator) {
  const std::size_t quarters = (2 * numerator + denominator) / (2 * denominator);
  const long double rest =
      static_cast<long double>(numerator) - static_cast<long double>(quarters * denominator);
  const long double angle = kQuarterTurn * rest / static_cast<long double>(denominator);
  long double cos = std::cos(angle);
  long double sin = std::sin(angle);
  for (std::size_t turn = 0; turn < quarters % 4; turn++) {
    std::swap(cos, sin);
    cos = -cos;
  }
  return {static_cast<double>(cos), static_cast<double>(sin)};
}

Schedule plan(const Length& length) {
  Schedule schedule{length.points, {}, {}};
  // Each block is modulo x^size − i^(root/blocks).
  std::vector<std::size_t> roots{1};
  for (const std::size_t radix : length.radices) {
    const std::size_t blocks = roots.size();
    Pass pass{radix, length.points / (blocks * radix), {}};
    std::vector<std::size_t> children;
    for (const std::size_t root : roots) {
      for (std::size_t row = 0; row < radix; row++) {
        if (row > 0) pass.twiddles.push_back(twiddleOf(root * row, blocks * radix));
        children.push_back(root + 4 * blocks * row);
      }
    }
    roots.swap(children);
    schedule.passes.push_back(std::move(pass));
  }
  const std::size_t depth = length.radices.size();
  const std::size_t run = length.radices[depth - 1] * length.radices[depth - 2];
  for (std::size_t point = 0; point <= length.points; point++) {
    schedule.offsets.push_back(static_cast<std::uint32_t>(2 * point + point / run));
  }
  return schedule;
}

}  // namespace

long double outermostAngle(std::size_t row, std::size_t radix) {
  return kQuarterTurn * static_cast<long double>(row) / static_cast<long double>(radix);
}

std::shared_ptr<const Schedule> scheduleFor(const Length& length) {
  using Entry = std::pair<const Length*, std::shared_ptr<const Schedule>>;
  static std::mutex mutex;
  static std::vector<Entry> recent;
  const std::lock_guard<std::mutex> lock(mutex);
  auto found =
      std::find_if(recent.begin(), recent.end(), [&](const Entry& entry) { return entry.first == &length; });
  if (found == recent.end()) {
    if (recent.size() == kSchedulesKept) recent.pop_back();
    found = recent.emplace(recent.end(), &length, std::make_shared<const Schedule>(plan(length)));
  }
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().second;
}

}  // namespace prothgrid::lanes
