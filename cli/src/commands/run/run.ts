import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type Grid, startCoordinator } from '@prothgrid/coordinator/grid';
import {
  checkOrder,
  chooseSearch,
  describeSearch,
  exportCertificate,
  followSearch,
  importFile,
  type SearchOrder,
} from '@prothgrid/coordinator/run';
import { writeAtomically } from '@prothgrid/engine/files';
import { formatCount, plural } from '@prothgrid/shared/units';
import { openInput } from '../../options/input.js';
import { withLocalWorker } from '../../serving/local-worker.js';
import { interruptSignal } from '../../terminal/interrupt.js';
import { createLog } from '../../terminal/log.js';
import { tell } from '../../terminal/output.js';
import { Progress } from '../../terminal/progress.js';
import { orderOf, type RunFlags } from './order.js';
import { reportRun } from './report.js';

/**
 * Each job costs the coordinator some fifty queries. A run's one worker spreads a job over all its threads, so long
 * jobs lose nothing, unless a prime is to stop the tests after it.
 */
const LONG_JOBS = { PROTHGRID_JOB_SECONDS: '12' };

async function begin(grid: Grid, order: SearchOrder, factorFiles: readonly string[]): Promise<number> {
  for (const path of factorFiles) {
    const { notes } = await importFile(grid, await openInput(path), {
      policy: 'retest',
      name: basename(path),
    });
    for (const note of notes) tell(note);
  }
  return chooseSearch(grid, order);
}

async function follow(grid: Grid, searchId: number, signal: AbortSignal): Promise<void> {
  const progress = new Progress('Searching');
  try {
    await followSearch(grid, searchId, signal, async () => {
      if (!progress.isDue) return;
      const { timeProgress, tested, primes, hunt } = await describeSearch(grid, searchId);
      progress.update(
        timeProgress,
        `${formatCount(tested)} tested, ${plural(primes, hunt === undefined ? 'prime' : 'hit')}`,
      );
    });
  } finally {
    progress.clear();
  }
}

async function certify(grid: Grid, searchId: number, path: string, signal: AbortSignal): Promise<void> {
  const progress = new Progress('Writing the certificate');
  try {
    const onProgress = (fraction: number): void => progress.update(fraction);
    await writeAtomically(path, await exportCertificate(grid, searchId, {}, { signal, onProgress }));
  } finally {
    progress.clear();
  }
}

export async function run(flags: RunFlags): Promise<void> {
  const { data, threads, json, certificate, factors = [] } = flags;
  const order = await orderOf(flags);
  checkOrder(order);
  const signal = interruptSignal();
  let searchId = 0;
  const coordinator = await startCoordinator({
    folder: data,
    host: '127.0.0.1',
    port: 0,
    threads,
    // With one worker there is no one to hand a test over to.
    env: {
      PROTHGRID_HANDOVER_SECONDS: 'Infinity',
      ...(order.firstPrime !== true && LONG_JOBS),
      ...process.env,
    },
    log: createLog({ json, level: 'warn' }),
    prepare: async (grid) => {
      searchId = await begin(grid, order, factors);
    },
  });
  const { grid } = coordinator;
  try {
    // A folder for each search keeps its checkpoints while another range is run in between.
    const folder = join(data, `worker-${searchId}`);
    await withLocalWorker(coordinator, { data, folder, threads }, signal, (working) =>
      follow(grid, searchId, working),
    );
    await rm(folder, { recursive: true, force: true });
    await reportRun(grid, searchId, json);
    if (certificate !== undefined) await certify(grid, searchId, certificate, signal);
  } catch (error) {
    throw signal.aborted ? new Error('Interrupted. The same command goes on from here.') : error;
  } finally {
    await coordinator.stop();
  }
}
