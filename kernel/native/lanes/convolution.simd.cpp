#include "lanes/convolution.hpp"

#include "lanes/butterflies.hpp"
#include "lanes/tuning.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

using lanes::Pass;
using lanes::Schedule;
using lanes::Twiddle;

/// Works on the blocks from `first` up to `end` of one pass.
using Sweep = void (*)(const Pass& pass, const std::uint32_t* offsets, Vec* x, std::size_t first,
                       std::size_t end);

template <std::size_t Radix, bool Forward>
void sweep(const Pass& pass, const std::uint32_t* offsets, Vec* x, std::size_t first, std::size_t end) {
  const std::size_t columns = pass.columns;
  const std::size_t stride = offsets[columns] * sizeof(Vec);
  const Twiddle* shared = pass.twiddles.data() + first * (Radix - 1);
  const std::uint32_t* stop = offsets + end * Radix * columns;
  for (const std::uint32_t* offset = offsets + first * Radix * columns; offset != stop;
       offset += (Radix - 1) * columns) {
    // A copy, which no store can alter, stays in registers.
    Twiddle own[Radix - 1];
    PROTHGRID_UNROLL
    for (std::size_t r = 0; r < Radix - 1; r++) own[r] = {shared[r].cos, shared[r].sin};
    const Twiddle* twiddles = 4 * Radix <= kRegisters ? own : shared;
    const std::uint32_t* last = offset + columns;
    do {
      const Column column(x, *offset * sizeof(Vec), stride);
      if constexpr (Forward) {
        forwardButterfly<Radix>(twiddles, column, column);
      } else {
        inverseButterfly<Radix>(twiddles, column, column);
      }
    } while (++offset != last);
    shared += Radix - 1;
  }
}

/// The innermost pass, the squares and the pass back, without leaving the registers.
template <std::size_t Radix>
void squareLeaves(const Pass& pass, const std::uint32_t* offsets, Vec* x, std::size_t first,
                  std::size_t end) {
  const Twiddle* twiddles = pass.twiddles.data() + first * (Radix - 1);
  for (std::size_t block = first; block < end; block++, twiddles += Radix - 1) {
    Complex* leaf = reinterpret_cast<Complex*>(x + offsets[block * Radix]);
    Complex squares[Radix];
    forwardButterfly<Radix>(
        twiddles,
        [&](std::size_t r) PROTHGRID_LAMBDA {
          return Complex{inRegister(leaf[r].re), inRegister(leaf[r].im)};
        },
        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
          squares[r] = {negMulAdd(z.im, z.im, z.re * z.re), (z.re + z.re) * z.im};
        });
    inverseButterfly<Radix>(
        twiddles, [&](std::size_t r) PROTHGRID_LAMBDA { return squares[r]; },
        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA {
          leaf[r].re = z.re;
          leaf[r].im = z.im;
        });
  }
}

struct Sweeps {
  Sweep forward;
  Sweep inverse;
  Sweep square;
};

template <std::size_t Radix>
constexpr Sweeps kSweepsOf{sweep<Radix, true>, sweep<Radix, false>, squareLeaves<Radix>};
constexpr Sweeps kSweeps[] = {{},           {},           {},           kSweepsOf<3>, kSweepsOf<4>,
                              kSweepsOf<5>, kSweepsOf<6>, kSweepsOf<7>, kSweepsOf<8>};

void multiplyPoints(const std::uint32_t* offsets, Vec* x, const Vec* other, std::size_t first,
                    std::size_t end) {
  for (std::size_t point = first; point < end; point++) {
    Complex& a = *reinterpret_cast<Complex*>(x + offsets[point]);
    a = turn(a, other[offsets[point]], other[offsets[point] + 1]);
  }
}

/// Depth first, so that a part is finished while it is in cache; small blocks go several at a time.
void convolveBlocks(const Schedule& schedule, const Pass* pass, Vec* x, Vec* other, std::size_t first,
                    std::size_t end) {
  const std::uint32_t* offsets = schedule.offsets.data();
  const Sweeps& sweeps = kSweeps[pass->radix];
  const bool innermost = pass->columns == 1;
  if (innermost && other == nullptr) return sweeps.square(*pass, offsets, x, first, end);
  const std::size_t blockBytes = pass->radix * pass->columns * sizeof(Complex);
  while (first < end) {
    std::size_t stop = first + 1;
    while (stop < end && (stop + 1 - first) * blockBytes <= lanes::tuning::kBlockBytes) stop++;
    sweeps.forward(*pass, offsets, x, first, stop);
    if (other != nullptr) sweeps.forward(*pass, offsets, other, first, stop);
    if (innermost) {
      multiplyPoints(offsets, x, other, first * pass->radix, stop * pass->radix);
    } else {
      convolveBlocks(schedule, pass + 1, x, other, first * pass->radix, stop * pass->radix);
    }
    sweeps.inverse(*pass, offsets, x, first, stop);
    first = stop;
  }
}

}  // namespace

void convolve(const Schedule& schedule, std::size_t firstPass, Vec* x, Vec* other) {
  const Pass& pass = schedule.passes[firstPass];
  convolveBlocks(schedule, &pass, x, other, 0, pass.twiddles.size() / (pass.radix - 1));
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
