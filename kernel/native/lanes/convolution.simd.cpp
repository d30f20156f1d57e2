#include "lanes/convolution.hpp"

#include <algorithm>

#include "lanes/butterflies.hpp"
#include "lanes/pairs.hpp"
#include "lanes/real.hpp"
#include "lanes/tuning.hpp"

namespace prothgrid::PROTHGRID_ISA::lanewise {
namespace {

using lanes::Pass;
using lanes::Schedule;
using lanes::Twiddle;

/// Works on the blocks from `first` up to `end` of one pass.
using Sweep = void (*)(const Schedule& schedule, const Pass& pass, Vec* x, std::size_t first,
                       std::size_t end);

template <std::size_t Radix, bool Forward>
void sweep(const Schedule& schedule, const Pass& pass, Vec* x, std::size_t first, std::size_t end) {
  const std::uint32_t* offsets = schedule.offsets.data();
  const std::size_t stride = offsets[pass.columns];
  const std::size_t runBytes = std::min(pass.columns, schedule.run) * sizeof(Complex);
  const std::size_t blockPoints = Radix * pass.columns;
  const Rows<Radix> rows(x, stride);
  const Twiddle* shared = pass.twiddles.data() + first * (Radix - 1);
  const std::uint32_t* stop = offsets + end * blockPoints;
  for (offsets += first * blockPoints; offsets != stop; offsets += blockPoints, shared += Radix - 1) {
    // A copy, which no store can alter, stays in registers.
    Twiddle own[Radix - 1];
    PROTHGRID_UNROLL
    for (std::size_t r = 0; r < Radix - 1; r++) own[r] = {shared[r].cos, shared[r].sin};
    const Twiddle* twiddles = 4 * Radix <= kRegisters ? own : shared;
    std::size_t offset = *offsets * sizeof(Vec);
    const std::size_t rowEnd = offset + stride * sizeof(Vec);
    do {
      const std::size_t runEnd = offset + runBytes;
      do {
        const Column<Radix> column = rows.atByte(offset);
        if constexpr (Forward) {
          forwardButterfly<Radix>(twiddles, column, column);
        } else {
          inverseButterfly<Radix>(twiddles, column, column);
        }
      } while ((offset += sizeof(Complex)) != runEnd);
    } while ((offset += sizeof(Vec)) < rowEnd);
  }
}

/// The real block of a cyclic transform's pass. In the outermost pass it is the two halves of the number.
template <std::size_t Radix, bool Forward, bool Outermost>
PROTHGRID_INLINE void sweepRealColumns(const Schedule& schedule, const Pass& pass, Vec* x) {
  const std::uint32_t* offsets = schedule.offsets.data();
  const Rows<Radix> rows(x, offsets[pass.columns]);
  for (const std::uint32_t* end = offsets + pass.columns; offsets != end; offsets++) {
    const Column<Radix> column = rows.at(*offsets);
    if constexpr (Forward) {
      realDft<Radix>([&](std::size_t r)
                         PROTHGRID_LAMBDA { return Outermost ? foldHalves(column(r)) : column(r); },
                     column);
    } else {
      inverseRealDft<Radix>(column, [&](std::size_t r, Complex z)
                                        PROTHGRID_LAMBDA { column(r, Outermost ? foldHalves(z) : z); });
    }
  }
}

template <std::size_t Radix, bool Forward>
void sweepReal(const Schedule& schedule, const Pass& pass, Vec* x) {
  // Only the short transform leaves its outermost pass to this file.
  if constexpr (kLanes >= 4 && Radix != 7) {
    if (pass.blocks == 1) return sweepRealColumns<Radix, Forward, true>(schedule, pass, x);
  }
  sweepRealColumns<Radix, Forward, false>(schedule, pass, x);
}

/// Calls visit(block, its points) for blocks of the innermost pass.
template <std::size_t Radix, typename Visit>
PROTHGRID_INLINE void forEachLeaf(const Schedule& schedule, Vec* x, std::size_t first, std::size_t end,
                                  Visit visit) {
  const std::uint32_t* offsets = schedule.offsets.data();
  for (std::size_t block = first; block < end; block++)
    visit(block, opaque(reinterpret_cast<Complex*>(x + offsets[block * Radix])));
}

/// The innermost pass, the squares and the pass back, without leaving the registers.
template <std::size_t Radix>
void squareLeaves(const Schedule& schedule, const Pass& pass, Vec* x, std::size_t first, std::size_t end) {
  const Twiddle* table = pass.twiddles.data();
  forEachLeaf<Radix>(schedule, x, first, end, [&](std::size_t block, Complex* leaf) PROTHGRID_LAMBDA {
    const Twiddle* twiddles = table + block * (Radix - 1);
    Complex squares[Radix];
    forwardButterfly<Radix>(
        twiddles, [&](std::size_t r) PROTHGRID_LAMBDA { return loaded(leaf[r]); },
        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA { squares[r] = squareOf(z); });
    inverseButterfly<Radix>(
        twiddles, [&](std::size_t r) PROTHGRID_LAMBDA { return squares[r]; },
        [&](std::size_t r, Complex z) PROTHGRID_LAMBDA { write(leaf[r], z); });
  });
}

/// The same for a pass that ends in pairs. It needs fewer operations, and far fewer twiddles.
template <std::size_t Radix>
void squarePairLeaves(const Schedule& schedule, const Pass&, Vec* x, std::size_t first, std::size_t end) {
  constexpr std::size_t kPairs = Radix / 2;
  const Twiddle* table = schedule.pairs.data();
  forEachLeaf<Radix>(schedule, x, first, end, [&](std::size_t block, Complex* leaf) PROTHGRID_LAMBDA {
    const Twiddle* twiddles = table + block * kPairs;
    const auto twiddle = [&](std::size_t r) PROTHGRID_LAMBDA {
      return Complex{cosOf(twiddles[r]), sinOf(twiddles[r])};
    };
    // Where registers are too few, reading a twiddle again costs less than keeping it.
    const auto forget = [&]() PROTHGRID_LAMBDA {
      twiddles = 4 * Radix > kRegisters ? opaque(twiddles) : twiddles;
    };
    Pairs<kPairs> pairs(twiddle, [&](std::size_t r) PROTHGRID_LAMBDA { return loaded(leaf[r]); });
    forget();
    pairs.square(twiddle);
    forget();
    pairs.join(twiddle, [&](std::size_t r, Complex z) PROTHGRID_LAMBDA { write(leaf[r], z); });
  });
}

struct Sweeps {
  Sweep forward;
  Sweep inverse;
  Sweep square;
  void (*forwardReal)(const Schedule& schedule, const Pass& pass, Vec* x);
  void (*inverseReal)(const Schedule& schedule, const Pass& pass, Vec* x);
};

template <std::size_t Radix>
constexpr Sweep squaringOf() {
  if constexpr (Radix == 2) {
    return nullptr;
  } else if constexpr (lanes::endsInPairs(Radix)) {
    return squarePairLeaves<Radix>;
  } else {
    return squareLeaves<Radix>;
  }
}

template <std::size_t Radix>
constexpr Sweeps kSweepsOf{sweep<Radix, true>, sweep<Radix, false>, squaringOf<Radix>(),
                           sweepReal<Radix, true>, sweepReal<Radix, false>};
constexpr Sweeps kSweeps[] = {{},           {},           kSweepsOf<2>, kSweepsOf<3>, kSweepsOf<4>,
                              kSweepsOf<5>, kSweepsOf<6>, kSweepsOf<7>, kSweepsOf<8>};

PROTHGRID_INLINE void goForward(const Schedule& schedule, const Pass& pass, Vec* x, std::size_t first,
                                std::size_t end) {
  if (schedule.cyclic && first == 0) {
    kSweeps[pass.radix].forwardReal(schedule, pass, x);
    if (++first == end) return;
  }
  kSweeps[pass.radix].forward(schedule, pass, x, first, end);
}

PROTHGRID_INLINE void goBack(const Schedule& schedule, const Pass& pass, Vec* x, std::size_t first,
                             std::size_t end) {
  if (schedule.cyclic && first == 0) {
    kSweeps[pass.radix].inverseReal(schedule, pass, x);
    if (++first == end) return;
  }
  kSweeps[pass.radix].inverse(schedule, pass, x, first, end);
}

void multiplyPoints(const Schedule& schedule, Vec* x, const Vec* other, std::size_t first, std::size_t end) {
  const std::uint32_t* offsets = schedule.offsets.data();
  // A product must gain what a square does.
  const Vec scale = broadcast(schedule.gain / static_cast<double>(schedule.points));
  if (schedule.cyclic && first == 0) {
    for (std::size_t part = 0; part < 2; part++) x[part] *= other[part] * scale * 0.5;
    first++;
  }
  for (std::size_t point = first; point < end; point++) {
    Complex& a = *reinterpret_cast<Complex*>(x + offsets[point]);
    a = turn(a, other[offsets[point]], other[offsets[point] + 1]) * scale;
  }
}

/// Depth first, so that a part is finished while it is in cache; small blocks go several at a time.
void convolveBlocks(const Schedule& schedule, const Pass* pass, Vec* x, Vec* other, std::size_t first,
                    std::size_t end) {
  const Sweeps& sweeps = kSweeps[pass->radix];
  const bool innermost = pass->columns == 1;
  if (innermost && other == nullptr) {
    if (schedule.cyclic && first == 0) {
      sweeps.forwardReal(schedule, *pass, x);
      multiplyPoints(schedule, x, x, first++, pass->radix);
      sweeps.inverseReal(schedule, *pass, x);
    }
    return sweeps.square(schedule, *pass, x, first, end);
  }
  const std::size_t blockBytes = pass->radix * pass->columns * sizeof(Complex);
  while (first < end) {
    std::size_t stop = first + 1;
    while (stop < end && (stop + 1 - first) * blockBytes <= lanes::tuning::kBlockBytes) stop++;
    goForward(schedule, *pass, x, first, stop);
    if (other != nullptr) goForward(schedule, *pass, other, first, stop);
    if (innermost) {
      multiplyPoints(schedule, x, other, first * pass->radix, stop * pass->radix);
    } else {
      convolveBlocks(schedule, pass + 1, x, other, first * pass->radix, stop * pass->radix);
    }
    goBack(schedule, *pass, x, first, stop);
    first = stop;
  }
}

}  // namespace

void forwardPass(const Schedule& schedule, const Pass& pass, Vec* x) {
  goForward(schedule, pass, x, 0, pass.blocks);
}

void inversePass(const Schedule& schedule, const Pass& pass, Vec* x) {
  goBack(schedule, pass, x, 0, pass.blocks);
}

void forwardRealBlock(const Schedule& schedule, const Pass& pass, Vec* x) {
  goForward(schedule, pass, x, 0, 1);
}
void inverseRealBlock(const Schedule& schedule, const Pass& pass, Vec* x) { goBack(schedule, pass, x, 0, 1); }

void convolve(const Schedule& schedule, std::size_t firstPass, Vec* x, Vec* other) {
  const Pass& pass = schedule.passes[firstPass];
  convolveBlocks(schedule, &pass, x, other, 0, pass.blocks);
}

}  // namespace prothgrid::PROTHGRID_ISA::lanewise
