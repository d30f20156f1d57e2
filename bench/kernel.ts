// Times one modular squaring on each kernel beside GMP and BigInt, in one run and on one thread.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { availableKernels, loadArithmetic, measureSquaring } from '@prothgrid/kernel/arithmetic';
import { withGmp } from '@prothgrid/kernel/baseline';
import { parseQuantity } from '@prothgrid/shared/notation';
import { bigintArithmetic, type Modulus } from '@prothgrid/shared/ring';

const USAGE = `Usage: tsx bench/kernel.ts [--n 2000,20k,1M] [--k 3,1201,cullen] [--kernels avx2] [--seconds 0.05]
Prints microseconds for one squaring, and how many times the throughput is that of GMP and of BigInt.`;

const { values: options } = parseArgs({
  options: {
    n: { type: 'string', default: '2000,5000,10k,20k,50k,100k,300k,1M,3M' },
    k: { type: 'string', default: '3,1201,1000003,cullen' },
    kernels: { type: 'string', default: availableKernels().slice(0, -1).join(',') },
    seconds: { type: 'string', default: '0.05' },
    help: { type: 'boolean' },
  },
});

/** `cullen` is the Cullen number of the first odd index from n up. */
function formFor(k: string, n: number): Modulus {
  return k === 'cullen' ? { k: BigInt(n | 1), n: n | 1, c: 1 } : { k: parseQuantity(k), n, c: 1 };
}

const show = (cells: readonly string[]): void => console.log(cells.map((cell) => cell.padStart(11)).join(''));
const figure = (value: number | undefined): string =>
  value === undefined ? '-' : `${Number(value.toPrecision(3))}`;

if (options.help) {
  console.log(USAGE);
} else {
  const seconds = Number(options.seconds);
  const kernels = options.kernels.split(',').map((name) => loadArithmetic(name));
  console.log(cpus()[0]?.model);
  show(['n', 'k', 'kernel', 'latency', 'throughput', 'GMP', 'BigInt', '× GMP', '× BigInt']);
  await withGmp((timeGmp) => {
    for (const n of options.n.split(',')) {
      for (const k of options.k.split(',')) {
        const form = formFor(k, Number(parseQuantity(n)));
        const baselines = [timeGmp(form, seconds), measureSquaring(bigintArithmetic, form, seconds).latency];
        for (const kernel of kernels) {
          const { latency, throughput } = measureSquaring(kernel, form, 2 * seconds);
          const ratios = baselines.map((time) => time && time / throughput);
          show([n, k, kernel.name, ...[latency, throughput, ...baselines, ...ratios].map(figure)]);
        }
      }
    }
  });
}
