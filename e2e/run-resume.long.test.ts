import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { cleanUp, type Env, preloading, Process, prothgrid, scratchFolder, until } from './support/cli.js';
import { publishedPrimes } from './support/published.js';
import { seeded } from './support/random.js';

const [KILLS, N_TO] = [10, 16_000];

const MOST_JOBS_IN_A_RUN = 3;
const DONE = /Job \S+ is done/g;
/** Windows cannot stop a process, only end it. */
const HALT = process.platform === 'win32' ? 'SIGKILL' : 'SIGSTOP';

afterAll(cleanUp);

/** The run halts itself as it logs that job, so that it gets no further on a fast machine than on a slow one. */
const haltingAfter = (jobs: number): Env =>
  preloading(`
    let left = ${jobs};
    const write = process.stderr.write.bind(process.stderr);
    process.stderr.write = (text, ...rest) => {
      const written = write(text, ...rest);
      if (/${DONE.source}/.test(text) && --left === 0) process.kill(process.pid, '${HALT}');
      return written;
    };`);

it(`ends with the right primes after ${KILLS} kills, repeats little work, and keeps its folder to itself`, async () => {
  const random = seeded(7);
  const data = scratchFolder();
  const args = ['run', '--k', '5..7', '--n', `1..${N_TO}`, '--data', data, '--threads', '1', '--json'];
  const env = { PROTHGRID_LOG: 'debug', PROTHGRID_JOB_SECONDS: '0.04' };
  let log = '';
  for (let kill = 0; kill < KILLS; kill++) {
    const jobs = 1 + Math.floor(MOST_JOBS_IN_A_RUN * random());
    const run = new Process(args, { env: { ...env, ...haltingAfter(jobs) } });
    // The first kill comes as the database is made; the others among the jobs.
    await until('the moment of the kill', () =>
      kill === 0
        ? readdirSync(data).some((name) => name.startsWith('database'))
        : run.stderr.match(DONE)?.length === jobs,
    );
    if (kill === 1 && HALT === 'SIGSTOP') {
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
    publishedPrimes(5, 7, 1, N_TO),
  );
  expect(report.sieved + report.tested).toBe(2 * N_TO);

  const done = (log + stderr).match(DONE)!;
  expect(done.length).toBeGreaterThan(KILLS);
  expect(new Set(done).size).toBe(done.length);
  expect(readdirSync(join(data)).filter((name) => name.startsWith('worker-'))).toEqual([]);
});
