import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, it } from 'vitest';
import { cleanUp, Process, prothgrid, scratchFolder } from './support/cli.js';
import { publishedPrimes } from './support/published.js';
import { seeded } from './support/random.js';

// The long form: PROTHGRID_LONG_TESTS=1 npx vitest run e2e/run-resume.test.ts
const LONG = process.env['PROTHGRID_LONG_TESTS'] === '1';
const [KILLS, N_TO] = LONG ? [10, 16_000] : [3, 8000];

afterAll(cleanUp);

it(
  `ends with the right primes after ${KILLS} kills, repeats little work, and keeps its folder to itself`,
  { timeout: 900_000 },
  async () => {
    const random = seeded(7);
    const data = scratchFolder();
    const args = ['run', '--k', '3..31', '--n', `1..${N_TO}`, '--data', data, '--threads', '1', '--json'];
    const env = { PROTHGRID_LOG: 'debug', PROTHGRID_JOB_SECONDS: '0.3' };
    let log = '';
    for (let kill = 0; kill < KILLS; kill++) {
      const run = new Process(args, { env });
      // The first kill falls somewhere in the making of the database; the others among the jobs.
      if (kill > 0) await run.printed(/Job \S+ is done/);
      await sleep(kill > 0 ? 400 * random() : 500 + 1000 * random());
      if (kill === 1) {
        run.child.kill(process.platform === 'win32' ? 0 : 'SIGSTOP');
        expect(await prothgrid(args)).toMatchObject({
          status: 2,
          stderr: expect.stringMatching(/in use.*\n$/),
        });
      }
      const { status, stderr } = await run.stop('SIGKILL');
      expect(status).toBeNull();
      log += stderr;
    }
    const { status, stdout, stderr } = await prothgrid(args, { env });
    expect(status, stderr).toBe(0);
    const report = JSON.parse(stdout);
    expect(report.primes.map(({ k, n }: { k: string; n: number }) => `${k} ${n}`).toSorted()).toEqual(
      publishedPrimes(3, 31, 1, N_TO),
    );
    expect(report.sieved + report.tested).toBe(15 * N_TO);

    const done = (log + stderr).match(/Job \S+ is done/g)!;
    expect(done.length).toBeGreaterThan(KILLS);
    expect(new Set(done).size).toBe(done.length);
    expect(readdirSync(join(data)).filter((name) => name.startsWith('worker-'))).toEqual([]);
  },
);
