import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import { checkedForm, parseSieveTo, parseWhole, type RangeText } from '@prothgrid/shared/notation';
import { type Form, MAX_BASE } from '@prothgrid/shared/numbers';
import { InvalidArgumentError, Option } from 'commander';
import envPaths from 'env-paths';

const MAX_THREADS = 1024;

/** A parser for an option, which gives `remedy` for text that `parse` refuses and for a value out of bounds. */
export function bounded<T>(
  parse: (text: string) => T,
  isWithin: (value: T) => boolean,
  remedy: string,
): (text: string) => T {
  return (text) => {
    try {
      const value = parse(text);
      if (isWithin(value)) return value;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    throw new InvalidArgumentError(remedy);
  };
}

/** A parser for an option that takes a whole number within bounds. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    try {
      return parseWhole(text, least, most);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export function jsonOption(): Option {
  return new Option('--json', 'print JSON');
}

export function threadsOption(least = 1): Option {
  return new Option('--threads <count>', 'threads to compute on')
    .argParser(wholeNumber(least, MAX_THREADS))
    .default(availableParallelism(), 'all');
}

/** A command's own folder within the platform's usual place for user data. */
export function defaultFolder(name: 'grid' | 'run' | 'worker'): string {
  return join(envPaths('prothgrid', { suffix: '' }).data, name);
}

export function dataOption(name: 'grid' | 'run' | 'worker'): Option {
  return new Option('--data <folder>', 'where to keep data')
    .argParser((folder: string) => resolve(folder))
    .default(defaultFolder(name));
}

/** Its value is checked, and stays text. */
export function sieveToOption(): Option {
  const remedy = 'Give a prime to sieve to, up to 2^62, such as 1e12 or 20T; or auto.';
  return new Option(
    '--sieve-to <p>',
    'the sieve depth at which tests start; auto: as deep as pays',
  ).argParser(
    bounded(
      (text) => `${parseSieveTo(text)}`,
      () => true,
      remedy,
    ),
  );
}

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
