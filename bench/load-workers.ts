/** Workers that compute nothing. They are trusted, so their made-up residues go the way of real ones. */
import { setTimeout as sleep } from 'node:timers/promises';
import {
  candidatesOfJob,
  type CoordinatorMessage,
  type Job,
  type JobResult,
} from '@prothgrid/shared/protocol';
import type { WebSocket } from 'ws';
import { baseOf, type HelloFields, helloOf, socketTo } from '../e2e/support/client.js';
import { ADMIN_TOKEN, type TestGrid } from '../e2e/support/grid.js';

const MOST_VOLUNTEERS = 200;
const CONNECTING_AT_ONCE = 50;

/** All workers come from one address, so the limits for each address are lifted. */
export const UNLIMITED = { PROTHGRID_CONNECTIONS_PER_MINUTE: '1e9', PROTHGRID_REQUESTS_PER_MINUTE: '1e9' };

/** Anonymous reads are kept to a small share of the time, so a benchmark's go as the operator's. */
export const AS_OPERATOR = { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } };

export async function metricOf(grid: TestGrid, name: string): Promise<number> {
  const metrics = await (await fetch(`${grid.url}/metrics`, AS_OPERATOR)).text();
  return Number(new RegExp(`^${name} (\\S+)`, 'm').exec(metrics)?.[1]);
}

/** Consecutive k at one n, in a file whose stated depth leaves no sieving to do. */
export function sievedFile(n: number, rows: number): string {
  return `ABCD $a*2^${n}+1 [3] // Sieved to 4000000000000000000\n${'2\n'.repeat(rows - 1)}`;
}

function madeUpResult(job: Job): JobResult {
  if (job.kind !== 'test') return { kind: 'sieve', factors: [] };
  const outcomes = candidatesOfJob(job).map(
    (candidate) => ({ kind: 'residue', base: baseOf(candidate), res64: '0123456789ABCDEF' }) as const,
  );
  return { kind: 'test', outcomes, errors: 0 };
}

export class SimulatedWorker {
  /** Whether it answers each job at once. If not, it holds its job and reports progress. */
  quick = false;
  job: Job | undefined;
  lost = false;
  readonly #socket: WebSocket;

  private constructor(socket: WebSocket) {
    this.#socket = socket;
  }

  static connect(url: string, hello: HelloFields): Promise<SimulatedWorker> {
    const socket = socketTo(url);
    const worker = new SimulatedWorker(socket);
    return new Promise((resolve, reject) => {
      socket.on('open', () => socket.send(JSON.stringify(helloOf(hello))));
      socket.on('error', reject).on('close', () => (worker.lost = true));
      socket.on('message', (data: Buffer) => {
        const message = JSON.parse(data.toString()) as CoordinatorMessage;
        if (message.type === 'error') reject(new Error(message.message));
        if (message.type === 'job') worker.#take(message.job);
        if (message.type !== 'welcome') return;
        void worker.#report(1000 * message.heartbeatSeconds);
        resolve(worker);
      });
    });
  }

  askForWork(slots = 1): void {
    this.#send({ type: 'ready', slots });
  }

  /** From now on it answers each job at once, beginning with the one that it holds. */
  hurry(): void {
    this.quick = true;
    if (this.job !== undefined) this.#take(this.job);
  }

  close(): void {
    this.#socket.terminate();
  }

  #take(job: Job): void {
    this.job = this.quick ? undefined : job;
    if (this.quick) this.#send({ type: 'result', job: job.id, result: madeUpResult(job) });
  }

  async #report(everyMs: number): Promise<void> {
    for (
      await sleep(everyMs * Math.random(), undefined, { ref: false });
      !this.lost;
      await sleep(everyMs, undefined, { ref: false })
    ) {
      this.#send({
        type: 'progress',
        jobs: this.job === undefined ? [] : [{ job: this.job.id, fraction: 0.5 }],
      });
    }
  }

  #send(message: object): void {
    this.#socket.send(JSON.stringify(message));
  }
}

export async function connectWorkers(
  grid: TestGrid,
  count: number,
  machine?: HelloFields['machine'],
): Promise<SimulatedWorker[]> {
  const tokens: string[] = [];
  while (tokens.length < Math.min(count, MOST_VOLUNTEERS))
    tokens.push((await grid.call('enrol', { body: { name: `volunteer ${tokens.length}` } })).token);
  const workers: SimulatedWorker[] = [];
  let started = 0;
  const connectSome = async (): Promise<void> => {
    while (started < count)
      workers.push(
        await SimulatedWorker.connect(grid.url, { token: tokens[started++ % tokens.length], machine }),
      );
  };
  await Promise.all(Array.from({ length: CONNECTING_AT_ONCE }, connectSome));
  return workers;
}
