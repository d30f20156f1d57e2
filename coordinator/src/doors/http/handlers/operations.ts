import { SECONDS_IN } from '@prothgrid/shared/units';
import type { Grid } from '../../../core/context.js';
import { ConflictError } from '../../../core/errors.js';
import { checkLedger } from '../../../ledger/check/index.js';
import { setFindRules } from '../../../ledger/facts/rules.js';
import { retryJob } from '../../../ledger/jobs/retry.js';
import { takeBackJob } from '../../../ledger/leases/end.js';
import { orderRecheck } from '../../../ledger/rechecks/order.js';
import { closeSession, openSession } from '../../../ledger/sessions.js';
import { writeBackup } from '../../../storage/backup/index.js';
import { describeFinds } from '../../../views/finds.js';
import {
  describeRecheck,
  listAudit,
  listDisagreements,
  listJobs,
  listRechecks,
} from '../../../views/operations.js';
import { importFile } from '../../../work/files/import-file.js';
import { BYTES } from '../downloads.js';
import type { Handlers } from '../mount.js';
import { HttpError } from '../problems.js';
import { sessionTokenOf } from '../viewer.js';
import { optionalRangeIn } from './ranges.js';

const DONE = { ok: true } as const;
const SESSION_SECONDS = 8 * SECONDS_IN.hour;
const KEPT_SESSION_SECONDS = 30 * SECONDS_IN.day;

type Name =
  | 'checkToken'
  | 'openSession'
  | 'closeSession'
  | 'getFinds'
  | 'changeFindRules'
  | 'listJobs'
  | 'retryJob'
  | 'takeBackJob'
  | 'listRechecks'
  | 'getRecheck'
  | 'orderRecheck'
  | 'listDisagreements'
  | 'importFile'
  | 'checkLedger'
  | 'audit'
  | 'backup';

export function operationHandlers(grid: Grid): Pick<Handlers, Name> {
  return {
    checkToken: () => DONE,
    async openSession({ body, sessionId }) {
      if (sessionId !== undefined)
        throw new HttpError(401, 'A session cannot open another. Send the admin token.');
      const { id, expiresAt } = await openSession(
        grid,
        body.keep === true ? KEPT_SESSION_SECONDS : SESSION_SECONDS,
      );
      return { token: sessionTokenOf(id, grid.settings.adminToken), expiresAt: expiresAt.toISOString() };
    },
    async closeSession({ sessionId }) {
      if (sessionId !== undefined) await closeSession(grid, sessionId);
      return DONE;
    },
    getFinds: () => describeFinds(grid),
    changeFindRules: ({ body }) => setFindRules(grid, body).then(() => describeFinds(grid)),
    listJobs: ({ query }) => listJobs(grid, query),
    retryJob: ({ params }) => retryJob(grid, params.id).then(() => DONE),
    takeBackJob: ({ params }) => takeBackJob(grid, params.id).then(() => DONE),
    listRechecks: ({ query }) => listRechecks(grid, query),
    getRecheck: ({ params }) => describeRecheck(grid, params.id),
    async orderRecheck({ body }) {
      const { search: searchId, worker: workerId, volunteer: volunteerId, version } = body;
      const { id } = await orderRecheck(grid, {
        searchId,
        workerId,
        volunteerId,
        version,
        range: optionalRangeIn(body),
      });
      if (id !== null) return describeRecheck(grid, id);
      throw new ConflictError('No tested result matches, or all that do are being checked again already.');
    },
    listDisagreements: ({ query }) => listDisagreements(grid, query),
    importFile: ({ query, file }) => importFile(grid, file, { policy: query.policy, name: query.fileName }),
    checkLedger: () => checkLedger(grid),
    audit: ({ query }) => listAudit(grid, query),
    backup: () => ({
      type: BYTES,
      name: `prothgrid-${new Date().toISOString().slice(0, 10)}.backup`,
      open: () => writeBackup(grid.storage),
    }),
  };
}
