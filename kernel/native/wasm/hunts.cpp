// The hunts, as the WebAssembly kernel offers them. src/hunts/wasm.ts calls these.
#include "hunts/deep.hpp"
#include "hunts/slice.hpp"
#include "hunts/squarings.hpp"
#include "wasm/host.hpp"

namespace prothgrid::wasm {
namespace {

using hunts::Kind;

/// `kind` is a place in `Kind`.
hunts::Line lineOf(int kind, std::uint32_t n, std::uint64_t firstK, std::uint64_t cells) {
  require(kind >= 0 && kind <= static_cast<int>(Kind::germain),
          "Expected a hunt: divisors, twins or germain.");
  return {static_cast<Kind>(kind), n, firstK, cells};
}

}  // namespace

/// Replies with the starts, and then with the low bits.
PROTHGRID_EXPORT(slice)
void slice(int kind, std::uint32_t n, std::uint64_t firstK, std::uint64_t cells, std::uint64_t depth) {
  const auto survivors = hunts::sieveSlice(lineOf(kind, n, firstK, cells), depth, Isa::portable);
  replyWithAll(survivors.starts);
  replyWithAll(survivors.lows);
}

/// Replies with the places, and then with their factors.
PROTHGRID_EXPORT(deep)
void deep(int kind, std::uint32_t n, std::uint64_t firstK, std::uint64_t cells, const std::uint32_t* starts,
          std::size_t startCount, const std::uint16_t* lows, std::size_t count, std::uint64_t from,
          std::uint64_t to) {
  std::vector<std::uint32_t> places;
  std::vector<std::uint64_t> factors;
  for (const auto& removal : hunts::sieveDeep(lineOf(kind, n, firstK, cells),
                                              {starts, startCount, lows, count}, from, to, Isa::portable)) {
    places.push_back(removal.place);
    factors.push_back(removal.factor);
  }
  replyWithAll(places);
  replyWithAll(factors);
}

/// Replies with the residues; or not at all, where limbs do not serve.
PROTHGRID_EXPORT(residues)
void residues(std::uint32_t n, std::uint32_t base, const std::uint64_t* ks, std::size_t count) {
  std::vector<std::uint64_t> found(count);
  if (portable::squareBase(n, base, ks, count, found.data())) replyWithAll(found);
}

}  // namespace prothgrid::wasm
