import { fileNameOf, type PrimeFormat } from '@prothgrid/shared/api';
import { candidateJson } from '@prothgrid/shared/numbers';
import type { Grid } from '../../../core/context.js';
import { findSearch } from '../../../ledger/rows/search.js';
import { readActivity } from '../../../views/activity.js';
import { listCoverage } from '../../../views/coverage.js';
import { decimalExpansion, isLongExpansion } from '../../../views/expansion.js';
import { hiddenWorkFor } from '../../../views/holds.js';
import { listHunted } from '../../../views/hunts.js';
import { candidateAt, describeNumber, lookUp, readProof } from '../../../views/numbers.js';
import { readOverview } from '../../../views/overview.js';
import { exportPrimes } from '../../../views/prime-exports.js';
import { describeMatches, getPrime, listPrimes } from '../../../views/primes.js';
import { writeFeed } from '../../announcements/feed.js';
import { BYTES, TEXT } from '../downloads.js';
import type { Handlers } from '../mount.js';
import type { SharedOverview } from '../shared-overview.js';

const EXPORTS: Readonly<Record<PrimeFormat, { type: string; name: string }>> = {
  csv: { type: 'text/csv; charset=utf-8', name: 'primes.csv' },
  jsonl: { type: 'application/x-ndjson; charset=utf-8', name: 'primes.jsonl' },
  bfile: { type: TEXT, name: 'primes-bfile.txt' },
  classic: { type: TEXT, name: 'primes.txt' },
};

type Name =
  | 'overview'
  | 'activity'
  | 'feed'
  | 'listPrimes'
  | 'exportPrimes'
  | 'getPrime'
  | 'primeCertificate'
  | 'primeDecimal'
  | 'lookUp'
  | 'getNumber'
  | 'numberProof'
  | 'coverage'
  | 'listHunted';

export function catalogueHandlers(grid: Grid, overview: SharedOverview): Pick<Handlers, Name> {
  return {
    overview: ({ query: { form }, viewer }) =>
      viewer === 'public' ? overview.read(form) : readOverview(grid, viewer, form),
    async activity({ query: { minutes, search }, viewer }) {
      const { searchIds } = await hiddenWorkFor(grid, viewer);
      const isHidden = search !== undefined && searchIds.includes((await findSearch(grid.db, search)).id);
      const activity = await readActivity(grid, minutes, searchIds, search);
      return isHidden ? { ...activity, points: [] } : activity;
    },
    feed: ({ base, query }) => ({
      type: 'application/atom+xml; charset=utf-8',
      open: () => writeFeed(grid, base, query.form),
    }),
    listPrimes: async ({ query, viewer }) => ({
      ...(await listPrimes(grid, query, viewer)),
      ...(await describeMatches(grid, query, viewer)),
    }),
    exportPrimes: ({ query: { format, ...filter }, viewer }) => ({
      ...EXPORTS[format],
      isStream: true,
      open: () => exportPrimes(grid, filter, format, viewer),
    }),
    getPrime: ({ params, query, viewer }) => getPrime(grid, candidateAt(params, query.form), viewer),
    primeCertificate({ params, query, viewer }) {
      const candidate = candidateAt(params, query.form);
      return {
        type: 'application/json',
        name: fileNameOf(candidateJson(candidate), 'json'),
        open: async () => `${JSON.stringify((await getPrime(grid, candidate, viewer)).certificate)}\n`,
      };
    },
    async primeDecimal({ params, query, viewer }) {
      const candidate = candidateAt(params, query.form);
      await getPrime(grid, candidate, viewer);
      return {
        type: TEXT,
        name: fileNameOf(candidateJson(candidate), 'txt'),
        costly: isLongExpansion(candidate),
        open: async () => `${await decimalExpansion(candidate)}\n`,
      };
    },
    lookUp: ({ query, viewer }) => lookUp(grid, query.q, viewer, query.form),
    getNumber: ({ params, query, viewer }) => describeNumber(grid, candidateAt(params, query.form), viewer),
    numberProof({ params, query, viewer }) {
      const candidate = candidateAt(params, query.form);
      return {
        type: BYTES,
        name: fileNameOf(candidateJson(candidate), 'proof'),
        open: () => readProof(grid, candidate, viewer),
      };
    },
    coverage: ({ query, viewer }) => listCoverage(grid, query, viewer),
    listHunted: ({ query, viewer }) => listHunted(grid, query, viewer),
  };
}
