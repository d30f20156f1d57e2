import type { PackedRegion } from '../packing/pack.js';
import { chunksOf } from './chunks.js';
import { type Term, termsByK, termsByN } from './order.js';

export const CANDIDATE_FORMATS = ['abcd', 'abc', 'newpgen'] as const;

export interface WriteOptions {
  readonly format: (typeof CANDIDATE_FORMATS)[number];
  /** Every prime up to this has been tried. */
  readonly depth: bigint;
  /** States the rule to stop each k at its first prime. Only ABC can hold it. */
  readonly firstPrime?: boolean | undefined;
}

/** Each sieve of mtsieve reads only the headers of its own shape, so the shape decides the header. */
type Shape =
  | { readonly is: 'cullen' | 'grid' }
  | { readonly is: 'one k'; k: bigint }
  | { readonly is: 'one n'; n: number };

function shapeOf(parts: readonly PackedRegion[]): Shape {
  const regions = parts.map(({ region }) => region);
  const [first] = regions;
  if (first?.family !== 'proth') return { is: first === undefined ? 'grid' : 'cullen' };
  const k = first.ks[0]?.from ?? 0n;
  const oneK = regions.every(
    (each) => each.family === 'proth' && each.ks.every(({ from, to }) => from === k && to === k),
  );
  if (oneK) return { is: 'one k', k };
  const n = first.nFrom;
  return regions.every(({ nFrom, nTo }) => nFrom === n && nTo === n) ? { is: 'one n', n } : { is: 'grid' };
}

function abcLayout(shape: Shape, firstPrime: boolean): { form: string; row: (term: Term) => string } {
  if (shape.is === 'cullen') return { form: '$a*2^$a$b //', row: ({ n }) => `${n} +1\n` };
  if (firstPrime) return { form: '$a*2^$b$c // {number_primes,$a,1}', row: ({ k, n }) => `${k} ${n} +1\n` };
  if (shape.is === 'one k') return { form: `${shape.k}*2^$a+1 //`, row: ({ n }) => `${n}\n` };
  if (shape.is === 'one n') return { form: `$a*2^${shape.n}+1 //`, row: ({ k }) => `${k}\n` };
  return { form: '$a*2^$b+1 //', row: ({ k, n }) => `${k} ${n}\n` };
}

function* abcdLines(parts: readonly PackedRegion[], shape: Shape, depth: bigint): Generator<string> {
  const byK = shape.is === 'grid' || shape.is === 'one k';
  let last: Term | undefined;
  for (const term of byK ? termsByK(parts) : termsByN(parts)) {
    const { k, n } = term;
    if (last !== undefined && (!byK || last.k === k)) yield `${byK ? n - last.n : k - last.k}\n`;
    else if (byK) yield `ABCD ${k}*2^$a+1 [${n}] // Sieved to ${depth}\n`;
    else yield `ABCD $a*2^${shape.is === 'cullen' ? '$a' : n}+1 [${k}] // Sieved to ${depth}\n`;
    last = term;
  }
  // An ABCD header is itself a candidate, so a file with none needs another kind.
  if (last === undefined) yield `ABC ${abcLayout(shape, false).form} Sieved to ${depth}\n`;
}

/** A sieve file of the members of regions that are of one family and share no cell. */
export function writeCandidates(
  parts: readonly PackedRegion[],
  { format, depth, firstPrime = false }: WriteOptions,
): AsyncGenerator<string> {
  const shape = shapeOf(parts);
  if (format === 'abcd') return chunksOf(abcdLines(parts, shape, depth), (line) => line);
  if (format === 'newpgen') {
    return chunksOf(
      termsByN(parts),
      ({ k, n }) => `${k} ${n}\n`,
      `${depth}:P:1:2:${shape.is === 'one n' ? 1 : 257}\n`,
    );
  }
  const { form, row } = abcLayout(shape, firstPrime);
  return chunksOf(termsByN(parts), row, `ABC ${form} Sieved to ${depth}\n`);
}
