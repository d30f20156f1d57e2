import {
  adminTokenPath,
  type Coordinator,
  type CoordinatorOptions,
  startCoordinator,
} from '@prothgrid/coordinator/grid';
import type { ServingFlags } from '../options/serving.js';
import { printBanner } from '../terminal/banner.js';
import { interruptSignal } from '../terminal/interrupt.js';
import { createLog } from '../terminal/log.js';

/** Starts a coordinator, says where it is, and stops it when `serving` ends. Its signal aborts at Ctrl-C. */
export async function serve(
  { host, port, data, threads, json }: ServingFlags,
  options: Pick<CoordinatorOptions, 'verifier' | 'prepare'>,
  serving: (coordinator: Coordinator, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const { env } = process;
  const signal = interruptSignal();
  const coordinator = await startCoordinator({
    ...options,
    folder: data,
    host,
    port,
    threads,
    env,
    log: createLog({ json }),
  });
  try {
    const { url, grid } = coordinator;
    const tokenFile =
      env['PROTHGRID_ADMIN_TOKEN'] === grid.settings.adminToken ? undefined : adminTokenPath(data);
    await printBanner(
      { url, host, data, tokenFile, publicUrl: grid.settings.publicUrl, storage: grid.storage.size },
      json,
    );
    await serving(coordinator, signal);
  } finally {
    await coordinator.stop();
  }
}
