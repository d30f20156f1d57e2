import { Engine } from '@prothgrid/engine/pool';
import type { Logger } from 'pino';
import type { Grid } from '../../core/context.js';
import { News } from '../../core/news.js';
import type { Environment, Settings } from '../../core/settings.js';
import { GridClock } from '../../ledger/clock.js';
import { upgradeRegions } from '../../ledger/regions/upgrade.js';
import { forgetLostProcesses } from '../../ledger/upkeep.js';
import { openStorage, startFault } from '../../storage/index.js';

export interface GridOptions {
  readonly folder: string;
  readonly env: Environment;
  readonly log: Logger;
  /** Threads for the small sieve and for checking results. */
  readonly threads: number;
}

export interface OpenGrid extends Grid {
  readonly clock: GridClock;
  close(): Promise<void>;
}

/** Connects to a grid's storage. Nothing runs yet. */
export async function openGrid(
  { folder, env, log, threads }: GridOptions,
  settings: Settings,
): Promise<OpenGrid> {
  const engine = new Engine({ threads });
  const storage = await openStorage({ folder, env, log });
  const news = new News(storage.signals);
  const close = async (): Promise<void> => {
    news.close();
    await engine.close();
    await storage.close();
  };
  try {
    const { db } = storage;
    const clock = await GridClock.open(db);
    const grid = { id: clock.gridId, db, storage, engine, log, settings, clock, news, close };
    if (storage.size === 'embedded') await forgetLostProcesses(grid);
    await upgradeRegions(grid);
    return grid;
  } catch (error) {
    await close();
    throw startFault(error);
  }
}
