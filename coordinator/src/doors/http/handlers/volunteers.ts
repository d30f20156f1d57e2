import type { RouteResponse } from '@prothgrid/shared/api';
import type { Grid } from '../../../core/context.js';
import { enrolTrusted, reinstateVolunteer } from '../../../ledger/volunteers/enrol.js';
import { banVolunteer, revokeVolunteer } from '../../../ledger/volunteers/shut-out.js';
import { refuseVersion } from '../../../ledger/volunteers/versions.js';
import { describeVolunteer, listTeams, listVolunteers } from '../../../views/volunteers.js';
import { listVersions, listWorkers } from '../../../views/workers.js';
import type { Handlers } from '../mount.js';

type Name =
  | 'listWorkers'
  | 'listVolunteers'
  | 'getVolunteer'
  | 'listTeams'
  | 'enrol'
  | 'revoke'
  | 'ban'
  | 'reinstate'
  | 'listVersions'
  | 'refuseVersion';

export function volunteerHandlers(grid: Grid): Pick<Handlers, Name> {
  async function shutOut(id: number, how: typeof banVolunteer): Promise<RouteResponse<'ban'>> {
    const rechecking = await how(grid, id);
    return { ...(await describeVolunteer(grid, id, 'operator')), rechecking };
  }
  return {
    listWorkers: ({ query, viewer }) => listWorkers(grid, query, viewer),
    listVolunteers: ({ query, viewer }) => listVolunteers(grid, query, viewer),
    getVolunteer: ({ params, viewer }) => describeVolunteer(grid, params.id, viewer),
    listTeams: ({ query, viewer }) => listTeams(grid, query, viewer),
    enrol: ({ body }) => enrolTrusted(grid, body.name),
    revoke: ({ params }) => shutOut(params.id, revokeVolunteer),
    ban: ({ params }) => shutOut(params.id, banVolunteer),
    async reinstate({ params, viewer }) {
      await reinstateVolunteer(grid, params.id);
      return describeVolunteer(grid, params.id, viewer);
    },
    listVersions: ({ query }) => listVersions(grid, query),
    async refuseVersion({ body }) {
      await refuseVersion(grid, body.version, body.refused);
      return { ok: true };
    },
  };
}
