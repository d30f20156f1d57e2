#include "lanes/schedule.hpp"

#include <algorithm>

#include "arithmetic/double-double.hpp"

namespace prothgrid::lanes {
namespace {

constexpr std::size_t kSchedulesKept = 16;

void addPairs(Schedule& schedule) {
  const Pass& pass = schedule.passes.back();
  schedule.gain /= 2;
  for (std::size_t block = 0; block < pass.twiddles.size(); block += pass.radix - 1) {
    const Twiddle* powers = &pass.twiddles[block];
    schedule.pairs.push_back({2 * powers[1].cos, 2 * powers[1].sin});
    for (std::size_t row = 2; row < pass.radix; row += 2) schedule.pairs.push_back(powers[row - 1]);
  }
}

Schedule plan(const Length& length, bool cyclic) {
  Schedule schedule{cyclic, length.points, {}, {}, static_cast<double>(length.points), 0, {}};
  // Each block is modulo x^size − i^(root/blocks). A real block has root 0.
  std::vector<std::size_t> roots{cyclic ? 0U : 1U};
  for (const std::size_t radix : length.radices) {
    const std::size_t blocks = roots.size();
    Pass pass{radix, blocks, length.points / (blocks * radix), {}};
    std::vector<std::size_t> children;
    for (const std::size_t root : roots) {
      const Rotation theta = rotationOf(root, 4 * blocks * radix);
      Rotation power = theta;
      for (std::size_t row = 1; row < radix; row++, power = power * theta)
        pass.twiddles.push_back({power.cos.high, power.sin.high});
      for (std::size_t row = 0; row < radix; row++)
        children.push_back(root + (root == 0 ? 2 : 4) * blocks * row);
    }
    roots.swap(children);
    schedule.passes.push_back(std::move(pass));
  }
  const std::size_t depth = length.radices.size();
  schedule.run = length.radices[depth - 1] * (depth == 1 ? 1 : length.radices[depth - 2]);
  if (endsInPairs(length.radices.back())) addPairs(schedule);
  for (std::size_t point = 0; point <= length.points; point++) {
    schedule.offsets.push_back(static_cast<std::uint32_t>(2 * point + point / schedule.run));
  }
  return schedule;
}

}  // namespace

std::shared_ptr<const Schedule> scheduleFor(const Length& length, bool cyclic) {
  using Entry = std::pair<const Length*, std::shared_ptr<const Schedule>>;
  thread_local std::vector<Entry> recent;
  auto found = std::find_if(recent.begin(), recent.end(), [&](const Entry& entry) {
    return entry.first == &length && entry.second->cyclic == cyclic;
  });
  if (found == recent.end()) {
    if (recent.size() == kSchedulesKept) recent.pop_back();
    found = recent.emplace(recent.end(), &length, std::make_shared<const Schedule>(plan(length, cyclic)));
  }
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().second;
}

}  // namespace prothgrid::lanes
