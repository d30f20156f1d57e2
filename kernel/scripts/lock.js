import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** No build takes this long, so an older lock names a process id that has been used again. */
const STALE_MS = 20 * 60_000;

function isAbandoned(path) {
  try {
    const age = Date.now() - statSync(path).mtimeMs;
    const holder = Number(readFileSync(path, 'utf8'));
    if (holder === 0) return age > 5000;
    process.kill(holder, 0);
    return age > STALE_MS;
  } catch (error) {
    return error.code === 'ESRCH';
  }
}

/** Runs `work` while no other process does so under the same path. A killed holder's lock is taken over. */
export async function withLock(path, work) {
  for (;;) {
    try {
      writeFileSync(path, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      if (isAbandoned(path)) rmSync(path, { force: true });
      else await sleep(200);
    }
  }
  try {
    return await work();
  } finally {
    rmSync(path, { force: true });
  }
}
