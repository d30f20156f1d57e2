import type { NewSearch, SearchDetail } from '@prothgrid/shared/api';
import { InputError, present } from '@prothgrid/shared/errors';
import { parseBases, rangeOfHunt } from '@prothgrid/shared/hunts';
import { parseDepth, parseKs, parseSieveTo, type SieveTo } from '@prothgrid/shared/notation';
import { type Form, formedOfJson, formOf, formOfCode } from '@prothgrid/shared/numbers';
import type { Grid } from '../../../core/context.js';
import type { Search } from '../../../generated/client.js';
import { findSearch, refuseHunt } from '../../../ledger/rows/search.js';
import { cancelSearch } from '../../../ledger/searches/cancel.js';
import { updateSearch } from '../../../ledger/searches/change.js';
import { createSearch } from '../../../ledger/searches/create.js';
import { dropKs } from '../../../ledger/searches/drop.js';
import { extendSearch } from '../../../ledger/searches/extend.js';
import type { SearchOrder } from '../../../ledger/searches/order.js';
import { pauseSearch, resumeSearch } from '../../../ledger/searches/pause.js';
import { restoreKs } from '../../../ledger/searches/restore.js';
import { stateDepth } from '../../../ledger/searches/sieve.js';
import { exportCertificate, type Slice } from '../../../views/certificate.js';
import { estimateSearch } from '../../../views/estimate.js';
import { blame, readField } from '../../../views/fields.js';
import { holdsFor, isProvisional, type Viewer } from '../../../views/holds.js';
import { exportPairs } from '../../../views/hunt-survivors.js';
import { exportResults } from '../../../views/results.js';
import { mapSearch } from '../../../views/search-map.js';
import { describeSearch, listSearches } from '../../../views/searches.js';
import { listStops } from '../../../views/stops.js';
import { exportSurvivors } from '../../../views/survivors.js';
import { selectionOfFile } from '../../../work/files/selection.js';
import { BYTES, TEXT } from '../downloads.js';
import type { Call, Handlers } from '../mount.js';
import { HttpError } from '../problems.js';
import { type RangeFields, rangeIn, sliceIn } from './ranges.js';

function withSieveTo<Fields extends { sieveTo?: string | undefined }>(
  fields: Fields,
): Omit<Fields, 'sieveTo'> & { sieveTo: SieveTo | undefined } {
  return { ...fields, sieveTo: readField('sieveTo', fields.sieveTo, parseSieveTo) };
}

function orderOfRange({ k, n, cullen, b, c, bases, ...options }: NewSearch): SearchOrder {
  const given = rangeIn({ k, n, cullen, b, c });
  const range = options.hunt === undefined ? given : rangeOfHunt(options.hunt, given);
  return {
    ...withSieveTo(options),
    bases: readField('bases', bases, parseBases),
    selection: { source: 'range', range },
  };
}

async function orderOfFile({
  query,
  file,
}: Pick<Call<'createSearchFromFile'>, 'query' | 'file'>): Promise<{ order: SearchOrder; notes: string[] }> {
  const { k, n, cullen, b, c, fileName, ...options } = withSieveTo(query);
  const { selection, firstPrime, notes } = await selectionOfFile(
    file,
    (k ?? n) === undefined && cullen !== true ? undefined : rangeIn({ k, n, cullen, b, c }),
    fileName,
    (b ?? c) === undefined ? undefined : formOf(formedOfJson({ b, c })),
  );
  return { order: { ...options, selection, firstPrime: options.firstPrime ?? firstPrime }, notes };
}

/** A search whose every verdict this viewer may see, and the slice of it that a request names. */
async function findOpenSlice(
  grid: Grid,
  id: number,
  fields: RangeFields,
  viewer: Viewer,
): Promise<{ search: Search; slice: Slice }> {
  const search = await findSearch(grid.db, id);
  const slice = sliceIn(fields, formOfCode(search.formCode));
  if (!isProvisional(await holdsFor(grid, viewer), search)) return { search, slice };
  throw new HttpError(
    403,
    `The newest results in the range of search ${id} are held back. Ask when the hold is over, or with the admin token.`,
  );
}

type Name =
  | 'listSearches'
  | 'createSearch'
  | 'createSearchFromFile'
  | 'estimate'
  | 'estimateFromFile'
  | 'getSearch'
  | 'searchMap'
  | 'searchStops'
  | 'searchCertificate'
  | 'searchResults'
  | 'searchSurvivors'
  | 'stateDepth'
  | 'changeSearch'
  | 'pauseSearch'
  | 'resumeSearch'
  | 'cancelSearch'
  | 'extendSearch'
  | 'dropKs'
  | 'restoreKs';

export function searchHandlers(grid: Grid): Pick<Handlers, Name> {
  const described = async (search: Promise<Search>): Promise<SearchDetail> =>
    describeSearch(grid, (await search).id);
  const formOfSearch = async (id: number): Promise<Form> =>
    formOfCode((await findSearch(grid.db, id)).formCode);
  async function steerKs(steer: typeof dropKs, id: number, k: string | number): Promise<SearchDetail> {
    try {
      return await described(steer(grid, id, parseKs(`${k}`, await formOfSearch(id))));
    } catch (error) {
      throw blame('k', error);
    }
  }
  return {
    listSearches: ({ query, viewer }) => listSearches(grid, query, viewer),
    createSearch: ({ body }) => described(createSearch(grid, orderOfRange(body))),
    async createSearchFromFile(call) {
      const { order, notes } = await orderOfFile(call);
      return { ...(await described(createSearch(grid, order))), notes };
    },
    estimate: ({ body }) => estimateSearch(grid, orderOfRange(body)),
    async estimateFromFile(call) {
      const { order, notes } = await orderOfFile(call);
      return { ...(await estimateSearch(grid, order)), notes };
    },
    getSearch: ({ params, viewer }) => describeSearch(grid, params.id, viewer),
    searchMap: ({ params, viewer }) => mapSearch(grid, params.id, viewer),
    searchStops: ({ params, query, viewer }) => listStops(grid, params.id, query, viewer),
    async searchCertificate({ params: { id }, query, viewer }) {
      const { search, slice } = await findOpenSlice(grid, id, query, viewer);
      refuseHunt(search, 'It has no range certificate; each hit has its own.');
      return {
        type: BYTES,
        name: `search-${id}.certificate`,
        costly: true,
        async *open(signal) {
          yield* await exportCertificate(grid, id, slice, { signal });
        },
      };
    },
    async searchResults({ params: { id }, query, viewer }) {
      const { search, slice } = await findOpenSlice(grid, id, query, viewer);
      refuseHunt(search, 'Export its primes instead.');
      const open = (): AsyncIterable<string> => exportResults(grid, search, slice, query.format);
      return { type: TEXT, name: `search-${id}-${query.format}.txt`, costly: true, open };
    },
    async searchSurvivors({ params: { id }, query, viewer }) {
      const { search, slice } = await findOpenSlice(grid, id, query, viewer);
      if (search.hunt !== null) {
        if ((query.k ?? query.n) !== undefined || (query.format ?? 'abc') !== 'abc')
          throw new InputError(
            'The pairs of a hunt come whole, as an ABC file. Leave out k, n and the format.',
          );
        return { type: TEXT, name: `search-${id}.abc`, costly: true, open: await exportPairs(grid, search) };
      }
      const format = query.format ?? (search.family === 'cullen' || search.firstPrime ? 'abc' : 'abcd');
      const name = `search-${id}.${format === 'newpgen' ? 'npg' : format}`;
      return { type: TEXT, name, costly: true, open: await exportSurvivors(grid, search, slice, format) };
    },
    stateDepth: async ({ params, body }) =>
      described(
        stateDepth(
          grid,
          params.id,
          present(readField('depth', body.depth, parseDepth)),
          sliceIn(body, await formOfSearch(params.id)),
        ),
      ),
    changeSearch: ({ params, body }) => described(updateSearch(grid, params.id, withSieveTo(body))),
    pauseSearch: ({ params }) => described(pauseSearch(grid, params.id)),
    resumeSearch: ({ params }) => described(resumeSearch(grid, params.id)),
    cancelSearch: ({ params }) => described(cancelSearch(grid, params.id)),
    extendSearch: async ({ params, body }) =>
      described(extendSearch(grid, params.id, sliceIn(body, await formOfSearch(params.id)))),
    dropKs: ({ params, body }) => steerKs(dropKs, params.id, body.k),
    restoreKs: ({ params, body }) => steerKs(restoreKs, params.id, body.k),
  };
}
