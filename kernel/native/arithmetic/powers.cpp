#include "arithmetic/powers.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "arithmetic/aligned.hpp"

namespace prothgrid {
namespace {

/// The most that a power's table may take.
constexpr std::size_t kTableBytes = std::size_t{48} << 20;
/// The most bits of an exponent that one entry of the table stands for.
constexpr std::size_t kWidestWindow = 6;

/// The greater, or NaN if either is.
double worse(double a, double b) { return std::isnan(b) || b > a ? b : a; }

template <typename Value>
unsigned lanesWith(const std::vector<Value>& values, Value value) {
  unsigned lanes = 0;
  for (std::size_t lane = 0; lane < values.size(); lane++) lanes |= values[lane] == value ? 1U << lane : 0;
  return lanes;
}

bool bitOf(const Limbs& x, std::uint64_t bit) {
  return bit / 64 < x.size() && (x[bit / 64] >> bit % 64 & 1) != 0;
}

std::size_t longestOf(const std::vector<Limbs>& exponents) {
  std::size_t longest = 0;
  for (const Limbs& exponent : exponents) longest = std::max<std::size_t>(longest, bitLengthOf(exponent));
  return longest;
}

void copy(const Transform& transform, double* out, const double* x) {
  if (out != x) std::memcpy(out, x, transform.elementSize() * sizeof(double));
}

/// Small powers of x, each made when it is first needed.
class Table {
 public:
  Table(Transform& transform, const double* x, std::size_t width, double& worst)
      : transform_(transform), x_(x), powers_(std::size_t{1} << width), worst_(worst) {}

  /// x^digits[lane]. It lasts until the next call.
  const double* select(const std::vector<std::size_t>& digits) {
    const double* first = at(digits[0], digits.size());
    unsigned done = lanesWith(digits, digits[0]);
    if (done + 1 == 1U << digits.size()) return first;
    if (mixed_.data() == nullptr) mixed_ = Aligned<double>(transform_.elementSize());
    copy(transform_, mixed_.data(), first);
    for (std::size_t lane = 1; lane < digits.size(); lane++) {
      if ((done >> lane & 1) != 0) continue;
      const unsigned alike = lanesWith(digits, digits[lane]);
      transform_.copyLanes(mixed_.data(), at(digits[lane], digits.size()), alike);
      done |= alike;
    }
    return mixed_.data();
  }

 private:
  const double* at(std::size_t exponent, std::size_t lanes) {
    if (exponent == 1) return x_;
    if (powers_[exponent].data() != nullptr) return powers_[exponent].data();
    powers_[exponent] = Aligned<double>(transform_.elementSize());
    double* out = powers_[exponent].data();
    if (exponent == 0) {
      transform_.loadOne(out, lanes);
    } else if (exponent % 2 == 0) {
      const double* root = at(exponent / 2, lanes);
      worst_ = worse(worst_, transform_.square(out, root, 1));
    } else {
      const double* previous = at(exponent - 1, lanes);
      worst_ = worse(worst_, transform_.multiply(out, previous, x_));
    }
    return out;
  }

  Transform& transform_;
  const double* x_;
  std::vector<Aligned<double>> powers_;
  Aligned<double> mixed_;
  double& worst_;
};

/// The window that needs the fewest products, of those whose table fits.
std::size_t windowFor(std::size_t bits, std::size_t elementBytes) {
  const auto products = [&](std::size_t width) { return (std::size_t{1} << width) + bits / width; };
  std::size_t width = 1;
  while (width < kWidestWindow && products(width + 1) < products(width) &&
         elementBytes << (width + 1) <= kTableBytes)
    width++;
  return width;
}

/// Each lane's bits from `first` up to `end`. Returns whether any is set.
bool readDigits(const std::vector<Limbs>& exponents, std::uint64_t first, std::uint64_t end,
                std::vector<std::size_t>& digits) {
  for (std::size_t lane = 0; lane < digits.size(); lane++) {
    digits[lane] = 0;
    for (std::uint64_t bit = end; bit-- > first;)
      digits[lane] = 2 * digits[lane] + bitOf(exponents[lane], bit);
  }
  return *std::max_element(digits.begin(), digits.end()) != 0;
}

/// Takes `out` through the lowest `bits` of the exponents, a window at a time.
double walkWindows(Transform& transform, Squaring square, double* out, Table& table, std::size_t width,
                   std::uint64_t bits, const std::vector<Limbs>& exponents) {
  std::vector<std::size_t> digits(exponents.size());
  double worst = 0;
  std::uint64_t owed = 0;
  for (std::uint64_t end = bits, first = 0; end > 0; end = first) {
    first = (end - 1) / width * width;
    owed += end - first;
    if (!readDigits(exponents, first, end, digits)) continue;
    const double* factor = table.select(digits);
    worst = worse(worst, (transform.*square)(out, out, owed));
    worst = worse(worst, transform.multiply(out, out, factor));
    owed = 0;
  }
  return owed == 0 ? worst : worse(worst, (transform.*square)(out, out, owed));
}

/// The same, for bases that the carries can multiply by.
double walkBits(Transform& transform, bool sampled, double* out, const std::vector<std::uint32_t>& bases,
                std::uint64_t bits, const std::vector<Limbs>& exponents) {
  constexpr std::uint64_t kStepsAtOnce = 1024;
  const auto scale = sampled ? &Transform::squareAndScaleSampled : &Transform::squareAndScale;
  double worst = 0;
  std::vector<std::uint32_t> multipliers;
  for (std::uint64_t bit = bits; bit > 0;) {
    const std::uint64_t steps = std::min(bit, kStepsAtOnce);
    multipliers.clear();
    for (const std::uint64_t last = bit - steps; bit > last; bit--) {
      for (std::size_t lane = 0; lane < bases.size(); lane++) {
        multipliers.push_back(bitOf(exponents[lane], bit - 1) ? bases[lane] : 1);
      }
    }
    worst = worse(worst, (transform.*scale)(out, out, steps, multipliers.data()));
  }
  return worst;
}

/// By doubling and adding, which serves any radix and any modulus.
Aligned<double> elementOf(Transform& transform, std::uint32_t value, std::size_t lanes) {
  const Aligned<double> one(transform.elementSize());
  Aligned<double> sum(transform.elementSize());
  transform.loadOne(one.data(), lanes);
  copy(transform, sum.data(), one.data());
  for (int bit = 31 - __builtin_clz(value); bit-- > 0;) {
    transform.add(sum.data(), sum.data(), sum.data());
    if ((value >> bit & 1) != 0) transform.add(sum.data(), sum.data(), one.data());
  }
  return sum;
}

}  // namespace

double squareEach(Transform& transform, Squaring square, double* out, const double* x,
                  const std::vector<std::uint64_t>& times) {
  std::vector<std::uint64_t> stops = times;
  std::sort(stops.begin(), stops.end());
  stops.erase(std::unique(stops.begin(), stops.end()), stops.end());
  if (stops.size() == 1 && stops[0] > 0) return (transform.*square)(out, x, stops[0]);
  // All lanes run on, and each is copied out as it passes its count.
  const Aligned<double> running(transform.elementSize());
  double worst = 0;
  std::uint64_t done = 0;
  copy(transform, out, x);
  for (const std::uint64_t stop : stops) {
    if (stop == 0) continue;
    worst = worse(worst, (transform.*square)(running.data(), done == 0 ? x : running.data(), stop - done));
    transform.copyLanes(out, running.data(), lanesWith(times, stop));
    done = stop;
  }
  return worst;
}

double power(Transform& transform, double* out, const double* x, const std::vector<Limbs>& exponents) {
  const std::size_t bits = longestOf(exponents);
  const std::size_t width = windowFor(bits, transform.elementSize() * sizeof(double));
  const std::size_t rest = bits == 0 ? 0 : (bits - 1) / width * width;
  double worst = 0;
  Table table(transform, x, width, worst);
  std::vector<std::size_t> digits(exponents.size());
  readDigits(exponents, rest, bits, digits);
  copy(transform, out, table.select(digits));
  const double walked = walkWindows(transform, &Transform::square, out, table, width, rest, exponents);
  return worse(worst, walked);
}

double powerOfSmall(Transform& transform, double* out, const std::vector<std::uint32_t>& bases,
                    const std::vector<Limbs>& exponents) {
  transform.loadOne(out, bases.size());
  return walkBits(transform, false, out, bases, longestOf(exponents), exponents);
}

double advance(Transform& transform, bool sampled, double* out, const double* x, std::uint64_t times,
               std::uint32_t base, const std::vector<Limbs>& exponents) {
  const Squaring square = sampled ? &Transform::squareSampled : &Transform::square;
  if (times > 0 && longestOf(exponents) == 0) return (transform.*square)(out, x, times);
  copy(transform, out, x);
  if (base <= transform.largestMultiplier())
    return walkBits(transform, sampled, out, std::vector(exponents.size(), base), times, exponents);
  const Aligned<double> factor = elementOf(transform, base, exponents.size());
  const std::size_t width = windowFor(longestOf(exponents), transform.elementSize() * sizeof(double));
  double worst = 0;
  Table table(transform, factor.data(), width, worst);
  const double walked = walkWindows(transform, square, out, table, width, times, exponents);
  return worse(worst, walked);
}

}  // namespace prothgrid
