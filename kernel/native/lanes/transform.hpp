// What the weighted and the padded lane transforms share: all but their carries.
#pragma once

#include "arithmetic/aligned.hpp"
#include "lanes/bits.hpp"
#include "lanes/positions.hpp"
#include "lanes/schedule.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {

/// An element holds x/k, since each product gains a factor k. It is kept just as the carries leave it,
/// weighted and ready for `firstPass`, so that an operation costs nothing to start or to end.
class LaneTransform : public Transform {
 public:
  std::size_t elementSize() const final { return vectors_ * kLanes; }
  void load(double* out, const std::vector<Limbs>& values) final;
  std::vector<Limbs> store(const double* x) final;
  void add(double* out, const double* a, const double* b) final { combine(out, a, 1, b); }
  void subtract(double* out, const double* a, const double* b) final { combine(out, a, -1, b); }
  double multiply(double* out, const double* a, const double* b) final;
  double square(double* out, const double* x, std::uint64_t times) final;
  double squareSampled(double* out, const double* x, std::uint64_t times) final;
  double squareAndScale(double* out, const double* x, std::uint64_t times,
                        const std::uint32_t* multipliers) final;
  double squareAndScaleSampled(double* out, const double* x, std::uint64_t times,
                               const std::uint32_t* multipliers) final;
  void copyLanes(double* out, const double* x, unsigned lanes) final;

 protected:
  LaneTransform(const std::vector<Form>& forms, const lanes::Shape& shape);

  /// Spare lanes repeat the first form.
  const Form& formAt(std::size_t lane) const { return forms_[lane < forms_.size() ? lane : 0]; }
  const lanes::Schedule& schedule() const { return *schedule_; }
  const std::vector<lanes::Positions>& positions() const { return positions_; }

  virtual void fromDigits(Vec* x, const Vec* digits) = 0;
  /// The digits are near integers, not rounded.
  virtual void toDigits(Vec* digits, const Vec* x) = 0;
  /// Each of these brings words back to their size, modulo N. Those for products return the round-off.
  virtual void carrySum(Vec* x) = 0;
  /// The multiplier may be null.
  virtual Vec carryProduct(Vec* x, const Vec* multiplier) = 0;
  /// Need not watch the round-off.
  virtual void carryUnwatched(Vec* x, const Vec* multiplier) { carryProduct(x, multiplier); }
  static Vec orOne(const Vec* multiplier) { return multiplier == nullptr ? broadcast(1) : *multiplier; }

 private:
  void combine(double* out, const double* a, double sign, const double* b);
  Vec* copied(double* out, const double* x) const;
  Vec* scratch();
  Vec multipliersAt(const std::uint32_t* multipliers, std::uint64_t step) const;
  /// The digits of b^n that a padded transform in base b counts as part of k.
  unsigned movedDigits(const Form& form) const { return wordDigits_ == 0 ? 0 : form.n % wordDigits_; }

  std::vector<Form> forms_;
  std::shared_ptr<const lanes::Schedule> schedule_;
  std::vector<lanes::Positions> positions_;
  unsigned wordDigits_;
  std::size_t firstPass_;
  std::size_t digits_;
  std::size_t vectors_;
  Aligned<double> scratch_;
};

std::unique_ptr<Transform> makeWeighted(const std::vector<Form>& forms, const lanes::Shape& shape);
std::unique_ptr<Transform> makePadded(const std::vector<Form>& forms, const lanes::Shape& shape);
std::unique_ptr<Transform> makeWeightedInBase(const std::vector<Form>& forms, const lanes::Shape& shape);
std::unique_ptr<Transform> makePaddedInBase(const std::vector<Form>& forms, const lanes::Shape& shape);

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
