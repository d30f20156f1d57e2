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

  /// Adds carry · 2^(n + topBits) modulo N to data that holds words, of which it changes the first
  /// `lowColumns` and those from bit n up.
  void apply(double* data, Wide carry, std::size_t lowColumns) const;

 private:
  struct Slot {
    std::size_t offset;
    unsigned bits;
    unsigned excess;
  };

  /// The last of the words takes whatever is left.
  static void add(double* data, const Slot* words, std::size_t count, Wide value);

  Form form_;
  unsigned topBits_;
  /// How far bit n lies above the start of the first of `top_`.
  unsigned topShift_ = 0;
  std::vector<Slot> low_;
  std::vector<Slot> top_;
};

}  // namespace prothgrid::single
