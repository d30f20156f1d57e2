import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import { parseWhole } from '@prothgrid/shared/notation';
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

/** A parser for an option, which refuses text in the words of `parse`. */
export function parsedBy<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

/** A parser for an option that takes a whole number within bounds. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return parsedBy((text) => parseWhole(text, least, most));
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
