import { InputError } from '@prothgrid/shared/errors';
import {
  describeReport,
  packCandidates,
  readCandidates,
  readersOf,
  type Source,
  type StopRule,
  writeCandidates,
  type WriteOptions,
} from '@prothgrid/shared/formats';
import { type Form, formOf } from '@prothgrid/shared/numbers';
import type { Range } from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { formatCount } from '@prothgrid/shared/units';
import { type Block, blocksOfFile, blocksOfRange } from './blocks.js';

export type SieveFormat = WriteOptions['format'];

/** The depth that any set of candidates has. Only an odd base has even ones. */
function unsievedDepth(blocks: readonly Block[]): bigint {
  return formOf(blocks[0]?.region ?? {}).b % 2 === 0 ? 2n : 1n;
}

/** Candidates as they come, from a range or from someone's file. */
export interface SieveInput {
  readonly blocks: readonly Block[];
  /** The depth that they are said to have. */
  readonly depth: bigint;
  readonly stop?: StopRule | undefined;
  /** Sentences for the user, on rows that were left out. */
  readonly notes: readonly string[];
}

export function inputOfRange(range: Range): SieveInput {
  const blocks = blocksOfRange(range);
  return { blocks, depth: unsievedDepth(blocks), notes: [] };
}

/** `form` picks the rows of one form from a file that has several. */
export async function inputOfFile(source: Source, name: string, form?: Form): Promise<SieveInput> {
  const file = readCandidates(source, { name, form });
  const { regions, report } = await packCandidates(file, { form });
  const least = unsievedDepth(regions);
  const { depth = least, stop } = file.summary;
  const notes = [...file.notes(), ...describeReport(report)];
  return { blocks: blocksOfFile(regions), depth: depth < least ? least : depth, stop, notes };
}

/** Refuses bounds of p that are reversed or past the limit. */
export function checkBounds(from: bigint | undefined, to: bigint): void {
  if (to < 2n || to > MAX_SIEVE_PRIME) {
    throw new InputError(
      `--to must be from 2 to 2^62 (${formatCount(MAX_SIEVE_PRIME)}). Give a depth such as 1e9.`,
    );
  }
  if (from !== undefined && from > to) throw new InputError(`--from ${from} is above --to ${to}. Swap them.`);
}

/** The depth that a file may state: a gap between the input's depth and `from` leaves it where it was. */
export function statedDepth(input: SieveInput, from: bigint, reached: bigint): bigint {
  return from <= input.depth + 1n && reached > input.depth ? reached : input.depth;
}

/** By the output's extension; or else ABCD, unless only ABC suits the other programs. */
export function defaultFormat(input: SieveInput, output = ''): SieveFormat {
  if (/\.(npg|newpgen)$/i.test(output)) return 'newpgen';
  if (/\.abcd$/i.test(output)) return 'abcd';
  return /\.abc$/i.test(output) || input.blocks[0]?.region.family === 'cullen' || stopsAtFirstPrime(input)
    ? 'abc'
    : 'abcd';
}

/** What the user must know before the sieve starts. */
export function warningsFor(input: SieveInput, from: bigint, to: bigint, format: SieveFormat): string[] {
  const depth = formatCount(input.depth);
  const keepsRule =
    (format === 'abc' || format === 'llr') &&
    stopsAtFirstPrime(input) &&
    input.blocks[0]?.region.family !== 'cullen';
  return [
    ...input.notes,
    ...(from > to
      ? [`The candidates are already sieved to ${depth}. Give --from to try those primes again.`]
      : []),
    ...(from > input.depth + 1n && from <= to
      ? [
          `The primes from ${formatCount(input.depth + 1n)} to ${formatCount(from - 1n)} are not tried, so the output states a depth of ${depth}.`,
        ]
      : []),
    ...(format === 'list'
      ? [
          `A list states no depth, so a sieve that goes on from it starts at ${unsievedDepth(input.blocks) + 1n} again.`,
        ]
      : []),
    ...(input.stop !== undefined && !keepsRule
      ? [
          "The file's number_primes rule is not written: only ABC keeps one, and only to stop each k at its first prime.",
        ]
      : []),
  ];
}

/** The text of a sieve file of the survivors so far. */
export function survivorLines(input: SieveInput, format: SieveFormat, depth: bigint): AsyncGenerator<string> {
  return writeCandidates(input.blocks, { format, depth, firstPrime: stopsAtFirstPrime(input) });
}

/** A sentence that names the programs that read the survivors' file. */
export function describeReaders(input: SieveInput, format: SieveFormat): string {
  const readers = readersOf(input.blocks, { format, firstPrime: stopsAtFirstPrime(input) });
  const others = (['LLR2', 'PRST'] as const).flatMap((program) =>
    readers.includes(program) ? [] : [`--format ${program === 'LLR2' ? 'llr' : 'list'} for ${program}`],
  );
  return `The output is read by ${readers.join(', ')}. Use ${others.join(', or ')}.`;
}

function stopsAtFirstPrime({ stop }: SieveInput): boolean {
  return stop?.per === 'k' && Number(stop.primes) === 1;
}
