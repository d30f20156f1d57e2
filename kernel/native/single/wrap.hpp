// The reduction of the one carry that leaves the top of the number.
#pragma once

#include <cstddef>
#include <vector>

#include "single/plan.hpp"
#include "single/words.hpp"

namespace prothgrid::single {

class Wrap {
 public:
  /// `pitch` is the distance between rows of the data, in complex vectors.
  Wrap(const Plan& plan, const WordMap& map, std::size_t pitch);

  /// How many of the last columns `apply` changes.
  std::size_t topColumns() const { return top_.size(); }

  /// Adds carry · b^(n + topDigits) modulo N to data that holds words, of which it changes the first
  /// `lowColumns` and those from digit n up.
  void apply(double* data, Wide carry, std::size_t lowColumns) const;

 private:
  struct Slot {
    std::size_t offset;
    unsigned digits;
    std::int64_t base;
    unsigned excess;
  };

  /// The last of the words takes whatever is left.
  void add(double* data, const Slot* words, std::size_t count, Wide value) const;
  static void addBits(double* data, const Slot* words, std::size_t count, Wide value);

  Form form_;
  Wide topPower_;
  /// The value of digit n in the first of `top_`.
  std::int64_t unitInTop_ = 1;
  std::vector<Slot> low_;
  std::vector<Slot> top_;
};

}  // namespace prothgrid::single
