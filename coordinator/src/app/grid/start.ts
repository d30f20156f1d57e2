import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { InputError } from '@prothgrid/shared/errors';
import type { Grid } from '../../core/context.js';
import { startLoop, type Stoppable, stopTogether } from '../../core/loop.js';
import { readSettings } from '../../core/settings.js';
import { startAnnouncer } from '../../doors/announcements/announcer.js';
import { startMailer } from '../../doors/announcements/mailer.js';
import { startGateway } from '../../doors/gateway/gateway.js';
import { createHttpServer } from '../../doors/http/server.js';
import { startFault } from '../../storage/index.js';
import { startPlanner } from '../../work/plan/planner.js';
import { startStudies } from '../../work/study/study.js';
import { startUpkeep } from '../../work/upkeep.js';
import { startVerifier } from '../../work/verify/verifier.js';
import { Workload } from '../../work/workload.js';
import { findAdminToken } from './admin-token.js';
import { type Address, checkAddress, listenFault, urlOf } from './listen.js';
import { type GridOptions, openGrid } from './open.js';

export interface CoordinatorOptions extends GridOptions, Address {
  /** False leaves the checking of results to `prothgrid verifier` processes. */
  readonly verifier?: boolean;
  /** Runs once the database is open, before any job is cut or handed out. */
  readonly prepare?: (grid: Grid) => Promise<void>;
}

export interface Coordinator extends Stoppable {
  readonly grid: Grid;
  readonly url: string;
}

/** A verifier, and the study of the primes that it confirms. They share one process's threads. */
function startChecking(grid: Grid, { threads, folder }: GridOptions): Stoppable {
  const load = new Workload(threads);
  return stopTogether([startVerifier(grid, load, folder), startStudies(grid, load)]);
}

/** Starts a coordinator, and resolves once it listens. Port 0 takes any free port. */
export async function startCoordinator(options: CoordinatorOptions): Promise<Coordinator> {
  const { folder, env, host, port } = options;
  const settings = readSettings(env, await findAdminToken(folder, env));
  await checkAddress({ host, port });
  const downloads = settings.downloads ?? join(folder, 'downloads');
  const grid = await openGrid(options, { ...settings, downloads });
  const stops = [() => grid.close()];
  const stop = async (): Promise<void> => {
    for (const next of stops.splice(0).toReversed()) await next();
  };
  try {
    await options.prepare?.(grid);
    const app = await createHttpServer(grid);
    stops.push(() => app.close());
    const stages = stopTogether([
      startUpkeep(grid, grid.clock),
      startPlanner(grid),
      startGateway(grid, app.server),
      startAnnouncer(grid),
      startMailer(grid),
      ...(options.verifier === false ? [] : [startChecking(grid, options)]),
    ]);
    stops.push(() => stages.stop());
    await app
      .listen({ host, port, backlog: 4096 })
      .catch((error: unknown) => Promise.reject(listenFault(error, options)));
    return { grid, url: urlOf({ host, port: (app.server.address() as AddressInfo).port }), stop };
  } catch (error) {
    await stop();
    throw startFault(error);
  }
}

/** Starts a process that only checks results. It needs nothing but the coordinator's environment. */
export async function startLoneVerifier(options: GridOptions): Promise<Stoppable> {
  if ((options.env['DATABASE_URL'] ?? '') === '') {
    throw new InputError(
      "A verifier shares its coordinator's Postgres. Set DATABASE_URL, and REDIS_URL if the coordinator has it.",
    );
  }
  const grid = await openGrid(options, readSettings(options.env, ''));
  // It reads the clock and never advances it: while no coordinator serves, no worker can renew a lease.
  const clock = startLoop(grid, { name: 'Reading the clock', everyMs: 1000 }, () => grid.clock.read());
  const stages = stopTogether([clock, startChecking(grid, options)]);
  return {
    async stop() {
      await stages.stop();
      await grid.close();
    },
  };
}
