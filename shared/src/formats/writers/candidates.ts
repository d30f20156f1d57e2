import { type Form, formatCandidate, formatUnit, formOf } from '../../numbers/index.js';
import { formatNewPGenHeader } from '../candidates/newpgen.js';
import type { PackedRegion } from '../packing/pack.js';
import { chunksOf } from './chunks.js';
import { type Term, termsByK, termsByN } from './order.js';

export const CANDIDATE_FORMATS = ['abcd', 'abc', 'newpgen', 'llr', 'list'] as const;

export interface WriteOptions {
  readonly format: (typeof CANDIDATE_FORMATS)[number];
  /** Every prime up to this has been tried. */
  readonly depth: bigint;
  /** States the rule to stop each k at its first prime. Only `abc` and `llr` can hold it. */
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

type Peer = 'srsieve2' | 'fbncsieve' | 'gcwsieve' | 'LLR2' | 'PRST' | 'PFGW' | 'PRPNet';

/** Each of these was given such a file, and took exactly its candidates. docs/files.md names the versions. */
const READERS: Readonly<Record<WriteOptions['format'], Readonly<Record<Shape['is'], readonly Peer[]>>>> = {
  abcd: {
    'one k': ['srsieve2', 'PFGW', 'PRPNet'],
    'one n': ['fbncsieve', 'PFGW', 'PRPNet'],
    grid: ['srsieve2', 'PFGW', 'PRPNet'],
    cullen: ['PFGW'],
  },
  abc: {
    'one k': ['srsieve2', 'PFGW', 'PRPNet'],
    'one n': ['fbncsieve', 'PFGW'],
    grid: ['LLR2', 'PFGW', 'PRPNet'],
    cullen: ['gcwsieve', 'PFGW'],
  },
  newpgen: {
    'one k': ['srsieve2', 'LLR2', 'PFGW'],
    'one n': ['srsieve2', 'fbncsieve', 'LLR2', 'PFGW'],
    grid: ['srsieve2', 'LLR2', 'PFGW'],
    cullen: ['srsieve2', 'LLR2', 'PFGW'],
  },
  llr: {
    'one k': ['LLR2', 'PFGW', 'PRPNet'],
    'one n': ['LLR2', 'PFGW', 'PRPNet'],
    grid: ['LLR2', 'PFGW', 'PRPNet'],
    cullen: ['gcwsieve', 'LLR2', 'PFGW', 'PRPNet'],
  },
  list: {
    'one k': ['PRST', 'PFGW'],
    'one n': ['PRST', 'PFGW'],
    grid: ['PRST', 'PFGW'],
    cullen: ['PRST', 'PFGW'],
  },
};
const READERS_OF_STOP_RULE: readonly Peer[] = ['srsieve2', 'LLR2', 'PFGW', 'PRPNet'];

/** The programs that read the file which `writeCandidates` makes of the same arguments. */
export function readersOf(
  parts: readonly PackedRegion[],
  { format, firstPrime }: Omit<WriteOptions, 'depth'>,
): readonly Peer[] {
  const { is } = shapeOf(parts);
  const hasRule = firstPrime === true && is !== 'cullen' && (format === 'abc' || format === 'llr');
  return hasRule ? READERS_OF_STOP_RULE : READERS[format][is];
}

/** LLR takes only a few fixed headers, and tests nothing under any other. */
function abcLayout(
  shape: Shape,
  form: Form,
  { format, firstPrime }: Omit<WriteOptions, 'depth'>,
): { header: string; row: (term: Term) => string } {
  const [b, c] = [form.b, formatUnit(form)];
  if (shape.is === 'cullen' && format === 'llr')
    return { header: '$a*$b^$a$c //', row: ({ n }) => `${n} ${b} ${c}\n` };
  if (shape.is === 'cullen') return { header: `$a*${b}^$a$b //`, row: ({ n }) => `${n} ${c}\n` };
  if (firstPrime === true)
    return { header: `$a*${b}^$b$c // {number_primes,$a,1}`, row: ({ k, n }) => `${k} ${n} ${c}\n` };
  if (shape.is === 'one k' && format !== 'llr')
    return { header: `${shape.k}*${b}^$a${c} //`, row: ({ n }) => `${n}\n` };
  if (shape.is === 'one n' && format !== 'llr')
    return { header: `$a*${b}^${shape.n}${c} //`, row: ({ k }) => `${k}\n` };
  return { header: `$a*${b}^$b${c} //`, row: ({ k, n }) => `${k} ${n}\n` };
}

function* abcdLines(
  parts: readonly PackedRegion[],
  shape: Shape,
  form: Form,
  depth: bigint,
): Generator<string> {
  const [b, c] = [form.b, formatUnit(form)];
  const byK = shape.is === 'grid' || shape.is === 'one k';
  let last: Term | undefined;
  for (const term of byK ? termsByK(parts) : termsByN(parts)) {
    const { k, n } = term;
    if (last !== undefined && (!byK || last.k === k)) yield `${byK ? n - last.n : k - last.k}\n`;
    else if (byK) yield `ABCD ${k}*${b}^$a${c} [${n}] // Sieved to ${depth}\n`;
    else yield `ABCD $a*${b}^${shape.is === 'cullen' ? '$a' : n}${c} [${k}] // Sieved to ${depth}\n`;
    last = term;
  }
  // An ABCD header is itself a candidate, so a file with none needs another kind.
  if (last === undefined)
    yield `ABC ${abcLayout(shape, form, { format: 'abc' }).header} Sieved to ${depth}\n`;
}

/** A sieve file of the members of regions that are of one family and form, and share no cell. */
export function writeCandidates(
  parts: readonly PackedRegion[],
  { format, depth, firstPrime }: WriteOptions,
): AsyncGenerator<string> {
  const shape = shapeOf(parts);
  const form = formOf(parts[0]?.region ?? {});
  if (format === 'abcd') return chunksOf(abcdLines(parts, shape, form, depth), (line) => line);
  if (format === 'list')
    return chunksOf(termsByN(parts), ({ k, n }) => `${formatCandidate({ k, n, form })}\n`);
  if (format === 'newpgen') {
    const header = formatNewPGenHeader(depth, form, shape.is === 'one n');
    return chunksOf(termsByN(parts), ({ k, n }) => `${k} ${n}\n`, `${header}\n`);
  }
  const { header, row } = abcLayout(shape, form, { format, firstPrime });
  return chunksOf(termsByN(parts), row, `ABC ${header} Sieved to ${depth}\n`);
}
