/** A grid on Postgres and Redis with one volunteer of each kind, and the faults that can be done to it. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { fileOfBuild } from '@prothgrid/shared/api';
import { VERSION } from '@prothgrid/shared/protocol';
import { onTestFinished } from 'vitest';
import { button, field, launchBrowser, openTab, sees, visit } from './browser.js';
import { type Process, scratchFolder } from './cli.js';
import { underWine } from './downloads.js';
import { type FaultyStorage, LEASE_SECONDS, startFaultyStorage } from './faulty-storage.js';
import { startGrid, startWorker, type TestGrid } from './grid.js';
import { releaseBin } from './release.js';
import { freePort } from './servers.js';
import { Service } from './service.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Short, so that every volunteer has a share of each small piece of work. */
const JOB_SECONDS = '0.3';

export const VOLUNTEERS = ['daemon', 'release', 'tab', 'windows'] as const;

export interface MixedGrid {
  /** Neither this coordinator nor the daemon is ever killed, so that a leak has time to show. */
  readonly steady: TestGrid;
  readonly storage: FaultyStorage;
  readonly faults: Record<string, () => Promise<unknown>>;
  megabytes(): { coordinator: number; daemon: number };
  /** Returns all that the processes logged, and what went wrong in the tab. */
  stop(): Promise<{ log: string; tabFaults: string[] }>;
}

function residentMegabytes({ child }: Process): number {
  const [, kilobytes] = /^VmRSS:\s+(\d+)/m.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))!;
  return Math.round(Number(kilobytes) / 1024);
}

function windowsDownload(): string {
  const made = process.env['PROTHGRID_TEST_DOWNLOADS'];
  const shelf = made ?? scratchFolder();
  if (made === undefined)
    execFileSync(process.execPath, ['scripts/downloads.js', 'win32-x64', '--out', shelf], { cwd: ROOT });
  return join(shelf, fileOfBuild('win32-x64', VERSION));
}

/** The download for Windows under Wine. It is started again whenever it ends. */
function serveFromWindows(
  archive: string,
  url: string,
): { kill(): Promise<unknown>; stop(): Promise<string> } {
  const place = underWine(archive);
  const start = () => place.start(['worker', url, '--name', 'windows', '--threads', '1']);
  let [running, isWanted, log] = [start(), true, ''];
  const served = (async () => {
    for (; ; running = start()) {
      await running.ended;
      log += running.printed();
      if (!isWanted) return log;
    }
  })();
  const stop = (): Promise<string> => {
    isWanted = false;
    return running.kill().then(() => served);
  };
  onTestFinished(async () => {
    await stop();
  });
  return { kill: () => running.kill(), stop };
}

export async function startMixedGrid(): Promise<MixedGrid> {
  const [archive, release] = [windowsDownload(), await releaseBin()];
  const storage = await startFaultyStorage();
  const env = { ...storage.env, PROTHGRID_JOB_SECONDS: JOB_SECONDS };
  const steady = await startGrid({ env });
  const port = await freePort();
  const shaky = new Service(['coordinator', '--port', `${port}`], { env });
  const shakyUrl = `http://127.0.0.1:${port}`;

  const { token } = await steady.call('enrol', { body: { name: 'daemon' } });
  const daemon = startWorker(steady.url, { args: ['--token', token, '--name', 'daemon'] });
  const released = new Service(['worker', shakyUrl, '--name', 'release'], { bin: release });
  const windows = serveFromWindows(archive, shakyUrl);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page, faults: tabFaults } = await openTab(browser, steady.url);
  await visit(page, '/join');
  await field(page, 'Name').fill('tab');
  await button(page, 'Start searching').click();
  await sees(page, 'Searching as tab.');

  return {
    steady,
    storage,
    faults: {
      ...Object.fromEntries(Object.entries(storage.faults).map(([name, { deal }]) => [name, deal])),
      'kill a coordinator': () => shaky.process.stop('SIGKILL'),
      'kill the worker of the release': () => released.process.stop('SIGKILL'),
      'kill the worker for Windows': () => windows.kill(),
      'reload the tab': () => page.reload(),
      'freeze the daemon past its leases': async () => {
        daemon.child.kill('SIGSTOP');
        await sleep(1000 * (LEASE_SECONDS + 1));
        daemon.child.kill('SIGCONT');
      },
    },
    megabytes: () => ({ coordinator: residentMegabytes(steady.process), daemon: residentMegabytes(daemon) }),
    async stop() {
      const logs = [await windows.stop()];
      for (const service of [released, shaky]) logs.push(await service.stop().then(() => service.log));
      for (const process of [daemon, steady.process]) logs.push((await process.stop()).stderr);
      return { log: logs.join(''), tabFaults };
    },
  };
}
