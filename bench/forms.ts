// What the other forms cost beside k·2^n + 1, on one thread. Rivals take turns, and each keeps its best time.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import {
  loadArithmetic,
  measureNumber,
  measureSquaring,
  type SquaringTimes,
} from '@prothgrid/kernel/arithmetic';
import { bitLength } from '@prothgrid/shared/math';
import { parseQuantity } from '@prothgrid/shared/notation';
import type { Modulus } from '@prothgrid/shared/ring';

const USAGE = `Usage: tsx bench/forms.ts [--n 20k,100k] [--bits 100k,1M] [--bases 3,5,10,383] [--k 4,1202,cullen] [--seconds 0.06]
--n is for k·2^n − 1, --bits for the other bases, and the first of --bits for a factorial too.`;
const TURNS = 3;

const { values: options } = parseArgs({
  options: {
    n: { type: 'string', default: '20k,100k,300k,1M,3M' },
    bits: { type: 'string', default: '100k,1M' },
    bases: { type: 'string', default: '3,5,10,383' },
    k: { type: 'string', default: '4,1202,cullen' },
    seconds: { type: 'string', default: '0.06' },
    help: { type: 'boolean' },
  },
});
const arithmetic = loadArithmetic();
const seconds = Number(options.seconds);

const numbersIn = (list: string): number[] => list.split(',').map((text) => Number(parseQuantity(text)));
const show = (...cells: (string | number)[]): void =>
  console.log(
    cells
      .map((cell) => `${typeof cell === 'string' ? cell : Number(cell.toPrecision(3))}`.padStart(12))
      .join(''),
  );

/** With the first k from the one named that b does not divide. `cullen` names n. */
function formOf(k: string, b: number, bits: number, c: 1 | -1): Modulus {
  const n = Math.round(bits / Math.log2(b));
  const first = k === 'cullen' ? BigInt(n) : parseQuantity(k);
  return { k: first % BigInt(b) === 0n ? first + 1n : first, n, c, b };
}

function inTurns(one: () => SquaringTimes, other: () => SquaringTimes): [SquaringTimes, SquaringTimes] {
  const turns = Array.from({ length: TURNS }, () => [one(), other()] as const);
  const best = (side: 0 | 1): SquaringTimes => ({
    latency: Math.min(...turns.map((turn) => turn[side].latency)),
    throughput: Math.min(...turns.map((turn) => turn[side].throughput)),
  });
  return [best(0), best(1)];
}

const timerOf = (form: Modulus) => (): SquaringTimes => measureSquaring(arithmetic, form, seconds);

function showRiesel(): void {
  console.log('\nk·2^n − 1: microseconds for a squaring, and that over the time of k·2^n + 1');
  show('n', 'k', 'alone', '÷ Proth', 'in a batch', '÷ Proth');
  for (const n of numbersIn(options.n)) {
    for (const k of options.k.split(',')) {
      const [minus, plus] = inTurns(timerOf(formOf(k, 2, n, -1)), timerOf(formOf(k, 2, n, 1)));
      show(
        `${n}`,
        `${formOf(k, 2, n, 1).k}`,
        minus.latency,
        minus.latency / plus.latency,
        minus.throughput,
        minus.throughput / plus.throughput,
      );
    }
  }
}

function showBases(): void {
  console.log('\nk·b^n ± 1: microseconds for a squaring within a power of 3');
  show('bits', 'b', 'k', '+1 alone', 'in a batch', '−1 alone', 'in a batch');
  for (const bits of numbersIn(options.bits)) {
    for (const b of numbersIn(options.bases)) {
      for (const k of options.k.split(',')) {
        const times = inTurns(timerOf(formOf(k, b, bits, 1)), timerOf(formOf(k, b, bits, -1)));
        show(
          `${bits}`,
          `${b}`,
          `${formOf(k, b, bits, 1).k}`,
          ...times.flatMap(({ latency, throughput }) => [latency, throughput]),
        );
      }
    }
  }
}

function showFactorial(): void {
  const [wanted = 0] = numbersIn(options.bits);
  let [n, factorial] = [1n, 1n];
  while (factorial >> BigInt(wanted) === 0n) factorial *= ++n;
  console.log(
    `\n${n}! + 1: microseconds for a squaring alone, and that over the time of k·2^n + 1 of its size`,
  );
  show('k', 'factorial', 'special', 'ratio');
  for (const k of ['3', '1201']) {
    const [general, special] = inTurns(
      () => measureNumber(arithmetic, factorial + 1n, seconds),
      timerOf(formOf(k, 2, bitLength(factorial), 1)),
    );
    show(k, general.latency, special.latency, general.latency / special.latency);
  }
}

if (options.help) {
  console.log(USAGE);
} else {
  console.log(`${cpus()[0]?.model}, ${arithmetic.name}`);
  showRiesel();
  showBases();
  showFactorial();
}
