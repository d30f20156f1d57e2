// What `run` and `search add` both take.
import { parseSieveTo } from '@prothgrid/shared/notation';
import { Option } from 'commander';
import { bounded } from './common.js';

export function fileOptions(): Option[] {
  return [
    new Option(
      '--file <file>',
      'candidates, in any format; with a range, what a deep sieve left of it; with only --base or --minus, its rows of that form; - is standard input',
    ),
    new Option('--factors <files...>', "that sieve's factor files; each factor is checked"),
  ];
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
