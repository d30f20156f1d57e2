import {
  caveatsOf,
  type Coverage,
  type Prime,
  type PrimeFilter,
  type PrimeFormat,
} from '@prothgrid/shared/api';
import { InputError, present } from '@prothgrid/shared/errors';
import { writeBFile, writeCsv, writeJsonLines, writeKTable } from '@prothgrid/shared/formats';
import { parseKs } from '@prothgrid/shared/notation';
import {
  candidateOfJson,
  type Form,
  formatForm,
  hasProthForm,
  withForm,
  writtenIn,
} from '@prothgrid/shared/numbers';
import { countKs } from '@prothgrid/shared/regions';
import { formatDivisibility } from '@prothgrid/shared/units';
import type { Grid } from '../core/context.js';
import { listCoverage } from './coverage.js';
import { type FormChoice } from './form-choice.js';
import type { Viewer } from './holds.js';
import { type PrimeScope, readScope } from './prime-filter.js';
import { describeMatches, eachPrime } from './primes.js';

const CSV_COLUMNS = ['k', 'n', 'cullen', 'digits', 'finder', 'foundAt', 'twin', 'divides'] as const;
const FORMED_COLUMNS = ['k', 'b', 'n', 'c', ...CSV_COLUMNS.slice(2)] as const;

/** A b-file is one sequence: the n of one k, or the Cullen indices. */
function sequenceOf({ search, forms }: PrimeScope, filter: PrimeFilter): bigint | 'cullen' {
  if (filter.cullen === true || (search?.family === 'cullen' && filter.k === undefined)) return 'cullen';
  const text = filter.k ?? search?.ks;
  const ks = text === undefined ? [] : parseKs(text, oneForm(forms));
  if (countKs(ks) === 1n) return present(ks[0]).from;
  throw new InputError('A b-file holds one sequence. Choose one k, or the Cullen primes.');
}

function oneForm(forms: FormChoice): Form {
  if (forms !== 'all') return forms;
  throw new InputError('A b-file and the classic table hold one form. Choose one, or export CSV.');
}

const MOST_GAPS_NAMED = 10;

function describeCoverage({ intervals, gaps, verifiedThrough }: Coverage): string[] {
  const end = intervals.at(-1)?.to;
  if (end === undefined) return ['No interval is complete yet, so terms may be missing anywhere.'];
  const unverified = [
    ...gaps,
    ...intervals.filter(({ grade, provisional }) => grade !== 'verified' || provisional),
  ]
    .toSorted((a, b) => a.from - b.from)
    .map(({ from, to }) => (from === to ? `${from}` : `${from}..${to}`));
  const named = [
    ...unverified.slice(0, MOST_GAPS_NAMED),
    ...(unverified.length > MOST_GAPS_NAMED ? ['others'] : []),
  ];
  return verifiedThrough === end
    ? [`Verified up to ${end}. Beyond that, terms may be missing.`]
    : [
        `Not verified: ${named.join(', ')}, and all past ${end}. Terms may be missing there, which would shift the indices.`,
      ];
}

/** A b-file passes for the whole sequence, unless it says what it leaves out. */
async function caveatsOfBFile(
  grid: Grid,
  filter: PrimeFilter & { limit?: number | undefined },
  k: bigint | 'cullen',
  form: Form,
  viewer: Viewer,
): Promise<string[]> {
  const { k: _k, form: _form, cullen: _cullen, sort: _sort, order: _order, ...rest } = filter;
  const narrowing = Object.entries(k === 'cullen' ? { k: filter.k, ...rest } : rest).flatMap(
    ([name, value]) =>
      value === undefined || value === false ? [] : [value === true ? name : `${name} = ${value}`],
  );
  const sequence = k === 'cullen' ? { cullen: true } : { k: `${k}` };
  const { items } = await listCoverage(grid, { ...sequence, form: formatForm(form), limit: 1 }, viewer);
  const matches = await describeMatches(grid, filter, viewer);
  const byStudy = filter.twin === true || filter.divisor === true || filter.fermat === true;
  return [
    ...(narrowing.length > 0
      ? [`Filtered (${narrowing.join(', ')}), so this may not be the whole sequence.`]
      : []),
    ...items.flatMap(describeCoverage),
    ...caveatsOf(byStudy ? matches : { ...matches, unstudied: 0 }),
  ];
}

/** The text of an export, piece by piece. A b-file and the classic table have an order of their own. */
export async function* exportPrimes(
  grid: Grid,
  filter: PrimeFilter & { limit?: number | undefined },
  format: PrimeFormat,
  viewer: Viewer,
): AsyncGenerator<string> {
  async function* rows<Row>(rowOf: (prime: Prime) => Row, sort?: 'k' | 'cullen'): AsyncGenerator<Row> {
    const ordered = sort === undefined ? filter : { ...filter, sort, order: 'asc' as const };
    for await (const prime of eachPrime(grid, ordered, viewer)) yield rowOf(prime);
  }
  const scope = await readScope(grid, filter);
  const placeOfPrime = (prime: Prime): { k: bigint; n: number } =>
    present(writtenIn(oneForm(scope.forms), candidateOfJson(prime)));
  switch (format) {
    case 'csv':
      return yield* writeCsv(
        rows((prime) => ({ b: 2, c: 1, ...prime, divides: prime.divides.map(formatDivisibility).join(' ') })),
        scope.forms !== 'all' && hasProthForm({ form: scope.forms }) ? CSV_COLUMNS : FORMED_COLUMNS,
      );
    case 'jsonl':
      return yield* writeJsonLines(rows((prime) => prime));
    case 'classic': {
      const formed = withForm(oneForm(scope.forms));
      return yield* writeKTable(rows((prime) => ({ ...placeOfPrime(prime), ...formed }), 'k'));
    }
    case 'bfile': {
      const [k, form] = [sequenceOf(scope, filter), oneForm(scope.forms)];
      return yield* writeBFile(
        k === 'cullen'
          ? rows(({ cullen }) => present(cullen), 'cullen')
          : rows((prime) => placeOfPrime(prime).n, 'k'),
        k,
        await caveatsOfBFile(grid, filter, k, form, viewer),
        form,
      );
    }
  }
}
