// Arithmetic modulo k·b^n ± 1, where the transform itself reduces.
#pragma once

#include "single/grid-transform.hpp"

namespace prothgrid::PROTHGRID_ISA::passes {

/// An element is x / k, so that a product needs multiplying by k, and never dividing.
class SpecialTransform final : public GridTransform {
 public:
  SpecialTransform(const Plan& plan, unsigned threads)
      : team_(plan.threadsOf(threads)), grid_(plan, team_), work_(grid_.newArray()) {}

  std::size_t elementSize() const override { return grid_.plan().words() / 2; }
  std::uint32_t largestMultiplier() const override { return grid_.plan().largestMultiplier(); }

  void load(double* out, const std::vector<Limbs>& values) override {
    writeElement(grid_.plan(), grid_.map(), values.at(0), reinterpret_cast<float*>(out));
  }

  std::vector<Limbs> store(const double* x) override {
    return {residueOf(grid_.plan(), grid_.map(), reinterpret_cast<const float*>(x))};
  }

  double multiply(double* out, const double* a, const double* b) override {
    if (spare_.data() == nullptr) spare_ = grid_.newArray();
    grid_.beginElement(data(), a);
    grid_.beginElement(pointsOf(spare_), b);
    const double roundOff = grid_.multiply({data(), pointsOf(spare_)}, 1, Carrying::toWords);
    grid_.pack(out, data());
    return roundOff;
  }

 private:
  Point* data() const { return pointsOf(work_); }

  void combine(double* out, const double* a, const double* b, double sign) override {
    grid_.fill(data(), [=](std::size_t i) { return Grid::wordsAt(a, i) + sign * Grid::wordsAt(b, i); });
    grid_.balance(data());
    grid_.pack(out, data());
  }

  void startSquaring(const double* x) override { grid_.beginElement(data(), x); }

  double squareOnce(std::uint32_t multiplier, Carrying carrying) override {
    return grid_.multiply({data()}, multiplier, carrying);
  }

  void finishSquaring(double* out) override { grid_.pack(out, data()); }

  Team team_;
  Grid grid_;
  Pages work_;
  /// For the second factor of a product.
  Pages spare_;
};

}  // namespace prothgrid::PROTHGRID_ISA::passes
