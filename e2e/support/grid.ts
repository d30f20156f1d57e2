/** Coordinators and workers as separate processes, on loopback. Call `cleanUp` of cli.ts afterwards. */
import assert from 'node:assert/strict';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  addressOf,
  type JsonRouteName,
  type RouteRequest,
  type RouteResponse,
  ROUTES,
  type SearchDetail,
} from '@prothgrid/shared/api';
import { copyEmptyDatabase } from '../../coordinator/src/storage/testing/copies.js';
import { type Ended, type Env, Process, prothgrid, scratchFolder, until } from './cli.js';
import { serversFor } from './databases.js';

/** `.ci/long servers` sets it, to run on Postgres and Redis the tests that would use the embedded database. */
const ON_SERVERS = process.env['PROTHGRID_TEST_SERVERS'] === '1';

/** Anonymous reads are charged by the clock, so a slow machine would refuse a test's visitor. Benchmarks keep the limit. */
const PUBLIC_TIME = process.env['VITEST'] === undefined ? {} : { PROTHGRID_PUBLIC_TIME: '1e9' };

export const ADMIN_TOKEN = 'admin-token-of-a-test-grid';

export interface GridOptions {
  /** `up` has a local worker, and no sample search here. Default: `coordinator`. */
  readonly command?: 'up' | 'coordinator';
  readonly args?: readonly string[];
  readonly env?: Env;
  readonly data?: string;
  readonly port?: number;
  readonly bin?: string;
}

/** What a coordinator prints once it listens. */
export const ADDRESS = /(?<=running at )http:\S+(?=\n)/;

export class TestGrid {
  readonly url: string;
  readonly data: string;
  readonly process: Process;

  constructor(url: string, data: string, process: Process) {
    this.url = url;
    this.data = data;
    this.process = process;
  }

  /** Calls the API as the operator, and throws unless it succeeds. */
  async call<Name extends JsonRouteName>(
    name: Name,
    request: RouteRequest<Name> & { readonly file?: string } = {},
  ): Promise<RouteResponse<Name>> {
    const { body, file } = request;
    const type = file === undefined ? 'application/json' : 'application/octet-stream';
    const response = await fetch(this.url + addressOf(name, request), {
      method: ROUTES[name].method,
      headers: {
        authorization: `Bearer ${ADMIN_TOKEN}`,
        ...((body ?? file) === undefined ? {} : { 'content-type': type }),
      },
      body: body === undefined ? file : JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${name} answered ${response.status}: ${await response.text()}`);
    return (await response.json()) as RouteResponse<Name>;
  }

  /** Runs an operator's command against this grid. */
  command(...args: string[]): Promise<Ended> {
    return prothgrid([...args, '--server', this.url], { env: { PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN } });
  }

  /** Audits the ledger against the facts. */
  async expectSound(): Promise<void> {
    const { status, stdout, stderr } = await this.command('admin', 'check', '--json');
    assert.equal(status, 0, stdout + stderr);
    assert.equal((JSON.parse(stdout) as { ok?: unknown }).ok, true, stdout);
  }

  /** Fetches a search's range certificate, and has `verify` confirm that it covers the whole range. */
  async expectCertified(id: number): Promise<void> {
    const file = join(scratchFolder(), 'range.cert');
    const response = await fetch(this.url + addressOf('searchCertificate', { params: { id } }));
    writeFileSync(file, Buffer.from(await response.arrayBuffer()));
    const { stdout, stderr } = await prothgrid(['verify', file, '--json']);
    const { valid, coverage } = JSON.parse(stdout) as { valid?: unknown; coverage?: unknown };
    assert.deepEqual({ valid, coverage }, { valid: true, coverage: 'complete' }, stdout + stderr);
  }

  completed(id: number, seconds?: number): Promise<SearchDetail> {
    return until(
      `search ${id} to be complete`,
      async () => {
        const search = await this.call('getSearch', { params: { id } });
        return search.state === 'complete' ? search : undefined;
      },
      seconds,
    );
  }

  /** The primes of a search as `k n`, sorted as text. */
  async primesOf(search: number): Promise<string[]> {
    const primes: string[] = [];
    let cursor: string | undefined;
    do {
      const page = await this.call('listPrimes', { query: { search, limit: 1000, cursor } });
      primes.push(...page.items.map(({ k, n }) => `${k} ${n}`));
      cursor = page.next ?? undefined;
    } while (cursor !== undefined);
    return primes.toSorted();
  }
}

export async function startGrid({
  command = 'coordinator',
  args = [],
  env = {},
  data = scratchFolder(),
  port = 0,
  bin,
}: GridOptions = {}): Promise<TestGrid> {
  const flags = [
    '--port',
    `${port}`,
    '--data',
    data,
    '--threads',
    '1',
    ...(command === 'up' ? ['--no-sample'] : []),
    ...args,
  ];
  const storage = ON_SERVERS && env['DATABASE_URL'] === undefined ? await serversFor(data) : {};
  const isEmbedded = !ON_SERVERS && env['DATABASE_URL'] === undefined;
  if (isEmbedded && bin === undefined && existsSync(data) && readdirSync(data).length === 0)
    await copyEmptyDatabase(data);
  const child = new Process([command, ...flags], {
    env: { PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN, ...PUBLIC_TIME, ...storage, ...env },
    bin,
  });
  const [url] = await child.printed(ADDRESS);
  return new TestGrid(url, data, child);
}

export interface WorkerOptions {
  readonly args?: readonly string[];
  readonly env?: Env;
  readonly data?: string;
  readonly bin?: string;
}

export function startWorker(
  url: string,
  { args = [], env, data = scratchFolder(), bin }: WorkerOptions = {},
): Process {
  return new Process(['worker', url, '--data', data, '--threads', '1', ...args], { env, bin });
}
