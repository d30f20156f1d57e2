import { constants, setPriority } from 'node:os';
import { InputError } from '@prothgrid/shared/errors';
import { startWorker } from '@prothgrid/worker/daemon';
import { aborted, interruptSignal } from '../../terminal/interrupt.js';
import { createLog } from '../../terminal/log.js';
import { showLive } from '../../terminal/output.js';
import { statusLines } from './display.js';
import { configOf, folderFor, type WorkerFlags } from './folders.js';

const REDRAW_MS = 500;

export async function work(flags: WorkerFlags): Promise<void> {
  const { url, data, ...config } = await configOf(flags);
  if (url === undefined)
    throw new InputError("Give the address of a grid's dashboard: prothgrid worker http://127.0.0.1:8420");
  const folder = folderFor(url, data);
  const signal = interruptSignal();
  const log = createLog({ json: flags.json });
  try {
    // Before any thread starts: on Linux each takes its priority from the one that made it.
    setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    log.warn('This system does not let the worker lower its priority.');
  }
  const worker = await startWorker({ ...config, url, folder, log });
  const redraw =
    process.stderr.isTTY && flags.json !== true
      ? setInterval(() => showLive(statusLines(worker.status())), REDRAW_MS)
      : undefined;
  try {
    await Promise.race([worker.done, aborted(signal)]);
  } finally {
    clearInterval(redraw);
    showLive([]);
    await worker.stop();
  }
  log.info(signal.aborted ? 'Stopped. Work in hand is saved, and goes on at the next start.' : 'Finished.');
}
