import { checkedForm, notesOnRange, type RangeText } from '@prothgrid/shared/notation';
import { type Form, MAX_BASE } from '@prothgrid/shared/numbers';
import { Option } from 'commander';
import { tell } from '../terminal/output.js';
import { wholeNumber } from './common.js';

/** What `rangeOptions` give. */
export interface RangeFlags {
  readonly k?: string;
  readonly n?: string;
  readonly cullen?: boolean;
  readonly woodall?: boolean;
  readonly base?: number;
  readonly minus?: boolean;
}

/** Those that select candidates. `--base` and `--minus` may also stand alone, to choose the form of a file. */
const RANGE_FLAGS = ['k', 'n', 'cullen', 'woodall'] as const;

export function hasRangeFlag(flags: RangeFlags): boolean {
  return RANGE_FLAGS.some((name) => flags[name] !== undefined);
}

/** The flags as `parseRange` and the API take them. What was not given is left undefined. */
export function rangeTextOf({
  k,
  n,
  cullen,
  woodall,
  base,
  minus,
}: RangeFlags): RangeText & { c?: -1 | undefined } {
  return { k, n, cullen: cullen ?? woodall, b: base, c: (minus ?? woodall) ? -1 : undefined };
}

/** The form that the flags ask for, if they ask for one. */
export function formOfFlags(flags: RangeFlags): Form | undefined {
  const { b, c } = rangeTextOf(flags);
  return (b ?? c) === undefined ? undefined : checkedForm({ b, c });
}

export function rangeOptions(): Option[] {
  return [
    new Option(
      '--k <values>',
      'a value, a range or a list, such as 3,5,27..99; multiples of the base are left out',
    ),
    new Option('--n <range>', 'exponents, such as 1..50k; with --cullen or --woodall, indices'),
    new Option('--base <b>', 'the b of k*b^n+1, up to 2^20 (default: 2)').argParser(wholeNumber(2, MAX_BASE)),
    new Option('--minus', 'k*b^n-1, in place of k*b^n+1'),
    new Option('--cullen', 'Cullen numbers n*b^n+1'),
    new Option('--woodall', 'Woodall numbers n*b^n-1; the same as --cullen --minus'),
  ];
}

/** Says how `--k` and `--n` were read, where a comma in them may have been meant the other way. */
export function tellHowRangeIsRead(flags: RangeFlags): void {
  if (!`${flags.k}${flags.n}`.includes(',')) return;
  for (const note of notesOnRange(rangeTextOf(flags))) tell(note);
}
