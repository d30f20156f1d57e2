// What the WebAssembly kernel offers: all that the addons do but threads and the short transform. src/wasm/
// calls it, and hunts.cpp has the hunts.
//
// The host owns every element, and copies it in and out of each call. That costs far less than one product,
// and leaves nothing here for a garbage collector to find.
#include "arithmetic/aligned.hpp"
#include "arithmetic/powers.hpp"
#include "arithmetic/residues.hpp"
#include "lanes/lanes.hpp"
#include "sieve/sieve.hpp"
#include "single/general.hpp"
#include "wasm/host.hpp"
#include "wasm/text.hpp"

namespace prothgrid::wasm {
namespace {

/// Each form is four numbers: k, n, c + 1 and b.
std::vector<Form> formsOf(const char* text, bool single) {
  constexpr const char* kExpected =
      "Expected a k below 2^63 that is odd in base 2, n from 1 to 2^28, c = 1 or -1, and b below 2^32.";
  const std::vector<Limbs> numbers = naturalsOf(text);
  require(numbers.size() % 4 == 0 && (!single || numbers.size() == 4), "Expected one form for each lane.");
  std::vector<Form> forms;
  for (std::size_t at = 0; at < numbers.size(); at += 4) {
    forms.push_back({wordOf(numbers[at], 1, UINT64_MAX / 2, kExpected),
                     wordOf(numbers[at + 1], 1, kLargestN, kExpected),
                     static_cast<int>(wordOf(numbers[at + 2], 0, 2, kExpected)) - 1,
                     static_cast<std::uint32_t>(wordOf(numbers[at + 3], 2, UINT32_MAX, kExpected))});
    require((forms.back().b != 2 || forms.back().k % 2 == 1) && forms.back().c != 0, kExpected);
  }
  return forms;
}

void replyWith(std::initializer_list<double> figures) {
  reply(figures.begin(), figures.size() * sizeof(double));
}

}  // namespace

/// An open transform, and the element that its results are made in.
struct Opened {
  std::vector<Form> forms;
  std::unique_ptr<Transform> transform;
  Aligned<double> out{transform->elementSize()};

  std::vector<Limbs> eachLane(const char* text) const {
    std::vector<Limbs> values = naturalsOf(text);
    require(values.size() == forms.size(), "Expected an array with one entry for each lane.");
    return values;
  }

  template <typename Word>
  std::vector<Word> eachLane(const char* text, std::uint64_t least, std::uint64_t most,
                             const char* message) const {
    std::vector<Word> words;
    for (const Limbs& value : eachLane(text)) words.push_back(wordOf(value, least, most, message));
    return words;
  }

  std::size_t bytes() const { return transform->elementSize() * sizeof(double); }

  /// Replies with the result.
  double done(double roundOff = 0) const {
    reply(out.data(), bytes());
    return roundOff;
  }
};

/// Replies with the length, whether lanes are padded, and their cost; or not at all.
PROTHGRID_EXPORT(plan) void plan(bool single, const char* text, int headroom) {
  const std::vector<Form> forms = formsOf(text, single);
  if (single) {
    const std::size_t length = portable::singleLength(forms[0], headroom);
    if (length != 0) replyWith({static_cast<double>(length), 0, 0});
  } else if (const auto shape = portable::laneShape(forms, headroom)) {
    replyWith({2.0 * shape->length->points, shape->padded ? 1.0 : 0.0, lanes::costOf(*shape)});
  }
}

PROTHGRID_EXPORT(rivals) void rivals(const char* text, int headroom) {
  for (const std::string& name : portable::singlePlans(formsOf(text, true)[0], {headroom}))
    reply(name.data(), name.size());
}

/// Replies with the bytes of an element, and the largest multiplier.
static Opened* kept(const std::vector<Form>& forms, std::unique_ptr<Transform> transform) {
  auto* opened = new Opened{forms, std::move(transform)};
  replyWith(
      {static_cast<double>(opened->bytes()), static_cast<double>(opened->transform->largestMultiplier())});
  return opened;
}

PROTHGRID_EXPORT(open) Opened* open(bool single, const char* text, int headroom, const char* planName) {
  const std::vector<Form> forms = formsOf(text, single);
  std::unique_ptr<Transform> transform;
  if (single && portable::singleLength(forms[0], headroom) != 0) {
    transform = portable::makeSingleTransform(forms[0], {headroom, 1, planName});
  } else if (const auto shape = single ? std::nullopt : portable::laneShape(forms, headroom)) {
    transform = portable::makeLaneTransform(forms, *shape);
  }
  require(transform != nullptr, "Expected forms that one transform serves.");
  return kept(forms, std::move(transform));
}

PROTHGRID_EXPORT(generalLength) std::size_t generalLength(std::uint32_t n, int headroom) {
  require(n >= 1 && n <= kLargestN, "Expected n from 1 to 2^28.");
  return portable::generalLength(n, headroom);
}

/// `text` has the three constants of a `GeneralModulus`.
PROTHGRID_EXPORT(openGeneral) Opened* openGeneral(std::uint32_t n, int headroom, const char* text) {
  const std::vector<Limbs> constants = naturalsOf(text);
  require(constants.size() == 3, "Expected a modulus and its two constants.");
  const GeneralModulus modulus{n, constants[0], constants[1], constants[2]};
  require(generalLength(n, headroom) != 0 && modulus.fits(), "Expected an n that suits the modulus.");
  return kept({modulus.form()}, portable::makeGeneralTransform(modulus, {headroom}));
}

PROTHGRID_EXPORT(close) void close(Opened* opened) { delete opened; }

PROTHGRID_EXPORT(load) double load(Opened* opened, const char* text) {
  const std::vector<Limbs> values = opened->eachLane(text);
  for (std::size_t lane = 0; lane < values.size(); lane++)
    require(isResidue(values[lane], opened->forms[lane]), "Expected values below their moduli.");
  opened->transform->load(opened->out.data(), values);
  return opened->done();
}

PROTHGRID_EXPORT(store) void store(Opened* opened, const double* x) {
  for (const Limbs& value : opened->transform->store(x)) replyWithAll(value);
}

PROTHGRID_EXPORT(add) double add(Opened* opened, const double* a, const double* b) {
  opened->transform->add(opened->out.data(), a, b);
  return opened->done();
}

PROTHGRID_EXPORT(subtract) double subtract(Opened* opened, const double* a, const double* b) {
  opened->transform->subtract(opened->out.data(), a, b);
  return opened->done();
}

PROTHGRID_EXPORT(multiply) double multiply(Opened* opened, const double* a, const double* b) {
  return opened->done(opened->transform->multiply(opened->out.data(), a, b));
}

PROTHGRID_EXPORT(square) double square(Opened* opened, const double* x, const char* text, bool sampled) {
  const auto times =
      opened->eachLane<std::uint64_t>(text, 0, kLargestCount, "Expected a count of squarings.");
  const Squaring method = sampled ? &Transform::squareSampled : &Transform::square;
  return opened->done(squareEach(*opened->transform, method, opened->out.data(), x, times));
}

PROTHGRID_EXPORT(power) double raise(Opened* opened, const double* x, const char* exponents) {
  return opened->done(power(*opened->transform, opened->out.data(), x, opened->eachLane(exponents)));
}

PROTHGRID_EXPORT(powerOfSmall) double raiseSmall(Opened* opened, const char* text, const char* exponents) {
  const auto bases = opened->eachLane<std::uint32_t>(text, 1, opened->transform->largestMultiplier(),
                                                     "Expected a base that the carries can multiply by.");
  return opened->done(
      powerOfSmall(*opened->transform, opened->out.data(), bases, opened->eachLane(exponents)));
}

/// `text` has the count of squarings, and then the base.
PROTHGRID_EXPORT(advance)
double advanceBy(Opened* opened, const double* x, const char* text, const char* exponents, bool sampled) {
  constexpr const char* kExpected = "Expected a count of squarings, and a base from 1 to 2^32 - 1.";
  const std::vector<Limbs> numbers = naturalsOf(text);
  require(numbers.size() == 2, kExpected);
  const std::uint64_t times = wordOf(numbers[0], 0, kLargestCount, kExpected);
  const auto base = static_cast<std::uint32_t>(wordOf(numbers[1], 1, UINT32_MAX, kExpected));
  return opened->done(
      advance(*opened->transform, sampled, opened->out.data(), x, times, base, opened->eachLane(exponents)));
}

/// Replies with the cells, and then with their primes. `method` is a place in `Method`, or −1.
PROTHGRID_EXPORT(sieve)
void removals(const std::uint64_t* bounds, std::size_t boundCount, std::uint32_t nFrom, std::uint32_t nTo,
              const std::uint8_t* survivors, std::size_t bytes, std::uint64_t from, std::uint64_t to,
              int method, std::uint32_t base, int sign) {
  const sieve::Region region(bounds, boundCount, nFrom, nTo, base, sign);
  require(bytes == sieve::divideUp(region.cells(), 8), "Expected one bit for each cell of the region.");
  const auto forced = method < 0 ? std::nullopt : std::optional(static_cast<sieve::Method>(method));
  const sieve::Removals found(region, survivors, from, to, {Isa::portable, 1, forced});
  std::vector<std::uint32_t> cells(found.size());
  std::vector<std::uint64_t> primes(found.size());
  found.copyTo(cells.data(), primes.data());
  replyWithAll(cells);
  replyWithAll(primes);
}

}  // namespace prothgrid::wasm
