import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { API_ROOT, LIVE_PATH, type LiveMessage, type Route, ROUTES } from '@prothgrid/shared/api';
import type { InjectOptions } from 'fastify';
import { describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import { ADMIN_TOKEN } from '../../app/testing/desk.js';
import { promisesOf } from '../../app/testing/promises.js';
import { addSearch } from '../../app/testing/rows.js';
import { AS_OPERATOR, useServers } from '../../app/testing/served.js';
import { OutageError } from '../../storage/index.js';
import { PATIENTLY } from '../../storage/testing/grids.js';
import { createHttpServer } from './server.js';
import { sessionTokenOf } from './viewer.js';

const { serve, folder, logged } = useServers();
const SEARCHES = `${API_ROOT}/searches`;

describe('a refusal', () => {
  it('meets every route that lacks its token, and every write but joining needs one', async () => {
    const { app, grid } = await serve();
    for (const route of Object.values<Route>(ROUTES)) {
      if (route.admin !== true && route.volunteer !== true) {
        expect(route.method === 'GET' || ['/estimate', '/me'].includes(route.path), route.path).toBe(true);
        continue;
      }
      for (const authorization of ['', 'Bearer ', `Bearer ${ADMIN_TOKEN}x`, `Basic ${ADMIN_TOKEN}`]) {
        const url = API_ROOT + route.path.replace(':id', '1');
        const response = await app.inject({ method: route.method, url, headers: { authorization } });
        expect([response.statusCode, response.headers['www-authenticate']], url).toEqual([401, 'Bearer']);
      }
    }
    expect(await grid.db.auditEntry.count()).toBe(0);
  });

  it('is a problem document with the cause', async () => {
    const served = await serve();
    await served.call('cancelSearch', {
      params: { id: await addSearch(served.grid, { k: '3', n: '1..9' }) },
    });
    const post = (payload: InjectOptions['payload'], url = SEARCHES): InjectOptions => ({
      method: 'POST',
      url,
      payload,
      headers: AS_OPERATOR,
    });
    const cases: [InjectOptions | string, number, RegExp][] = [
      [post({ k: '99..3', n: '1..9' }), 400, /reversed/],
      [post({ k: 6, n: '1..9' }), 400, /k = 3/],
      [post({ k: '3', n: '0..9' }), 400, /n = 0/],
      [post({ k: '3', n: '1..9', proof: true }), 400, /"proof"/],
      [post({ k: '3', n: '1..9', priority: 0 }), 400, /"priority" in the JSON body/],
      [post({ k: '3', n: '1..9', name: 'a\0b' }), 400, /control characters/],
      [post('{"k":'), 400, /not JSON/],
      [post(undefined), 400, /JSON body/],
      [post({ k: '3,'.repeat(200_000) }), 413, /256 kB/],
      [post(undefined, `${SEARCHES}/1/resume`), 409, /cancelled/],
      [post('3*2^5+1\nnonsense\n', `${SEARCHES}/from-file`), 400, /Line 2/],
      [post({}, `${API_ROOT}/rechecks`), 400, /Say what/],
      [post(undefined, `${API_ROOT}/volunteers/9/ban`), 404, /volunteer 9/],
      [`${SEARCHES}/2`, 404, /no search 2/],
      [`${SEARCHES}/2/certificate`, 404, /no search 2/],
      [`${SEARCHES}/1/certificate`, 409, /Nothing/],
      [`${SEARCHES}/99999999999`, 400, /"id" in the address/],
      [`${SEARCHES}/%zz`, 400, /url/],
      [`${API_ROOT}/primes?limit=1001`, 400, /"limit" in the query.*1000/],
      [`${API_ROOT}/primes?finder=%00`, 400, /NUL/],
      [`${API_ROOT}/primes?k=3&k=5`, 400, /"k"/],
      [`${API_ROOT}/primes?since=yesterday`, 400, /"yesterday" is not a date/],
      [`${API_ROOT}/primes?search=2`, 404, /no search 2/],
      [`${API_ROOT}/nothing`, 404, /no route/],
    ];
    for (const [options, status, detail] of cases) {
      const response = await served.app.inject(options);
      expect(response.headers['content-type']).toMatch(/^application\/problem\+json/);
      expect([response.statusCode, response.json()]).toEqual([
        status,
        expect.objectContaining({
          type: 'about:blank',
          title: expect.any(String),
          status,
          detail: expect.stringMatching(detail),
          code: expect.any(String),
        }),
      ]);
    }
    expect(await served.grid.db.search.count()).toBe(1);
  });

  it('names the field that is to blame', async () => {
    const served = await serve();
    const bodies = [
      { k: '4', n: '1' },
      { k: '3', n: '9..1' },
      { k: '3' },
      { n: '3' },
      { k: '3', n: '1', priority: 0 },
    ];
    const answers = await Promise.all([
      ...bodies.map((body) => served.send('createSearch', { body }, 'operator')),
      served.send('listPrimes', { query: { since: 'yesterday' } }),
      served.send('importFile', { file: 'nonsense' }, 'operator'),
    ]);
    expect(answers.map((answer) => answer.json<{ field: string }>().field)).toEqual([
      'k',
      'n',
      'n',
      'k',
      'priority',
      'since',
      'file',
    ]);
  });

  it('meets a session that has ended or run out, one that is forged, and one of another admin token', async () => {
    const served = await serve();
    const open = async (): Promise<string> => (await served.call('openSession', { body: {} })).token;
    const statusOf = async (
      token: string,
      path = '/session',
      method: 'GET' | 'POST' = 'GET',
    ): Promise<number> =>
      (
        await served.app.inject({
          method,
          url: API_ROOT + path,
          headers: { authorization: `Bearer ${token}` },
          ...(method === 'POST' && { payload: {} }),
        })
      ).statusCode;
    const [ended, expired] = [await open(), await open()];
    const forged = [`${expired}x`, sessionTokenOf(expired.split('.')[1]!, 'another admin token')];
    expect(await Promise.all([ended, ...forged].map((token) => statusOf(token)))).toEqual([200, 401, 401]);
    expect([
      await statusOf(ended, '/session', 'POST'),
      await statusOf(ended, '/session/end', 'POST'),
    ]).toEqual([401, 200]);
    expect([await statusOf(ended), await statusOf(expired)]).toEqual([401, 200]);
    await served.grid.db.session.updateMany({ data: { expiresAt: new Date(0) } });
    expect(await statusOf(expired)).toBe(401);
  });

  it('tells an outage from a fault, whose cause goes only to the log', async () => {
    const { grid } = await serve();
    const faults = [new OutageError('Gone.'), new Error('A secret cause.')];
    const app = await createHttpServer({
      ...grid,
      engine: { smallFactor: () => Promise.reject(faults.shift()) } as never,
    });
    const [outage, fault] = [
      await app.inject(`${API_ROOT}/numbers/3/5`),
      await app.inject(`${API_ROOT}/numbers/3/5`),
    ];
    await app.close();
    expect([outage.statusCode, outage.headers['retry-after'], fault.statusCode]).toEqual([503, '5', 500]);
    expect(fault.body).not.toContain('secret');
    expect(logged).toEqual(['GET /api/v1/numbers/:k/:n failed: A secret cause.']);
  });
});

describe('a limit', () => {
  it('on requests stops one address, and neither another nor the operator', async () => {
    const { app } = await serve({ PROTHGRID_REQUESTS_PER_MINUTE: '3', PROTHGRID_TRUST_PROXY: '1' });
    const from = async (forwarded: string, url = SEARCHES, headers = {}): Promise<number> =>
      (await app.inject({ url, headers: { 'x-forwarded-for': forwarded, ...headers } })).statusCode;
    expect([
      await from('192.0.2.1'),
      await from('192.0.2.1', `${API_ROOT}/audit`),
      await from('192.0.2.1', `${API_ROOT}/primes`),
    ]).toEqual([200, 401, 200]);
    const refused = await app.inject({
      url: `${API_ROOT}/audit`,
      headers: { 'x-forwarded-for': '192.0.2.9, 192.0.2.1' },
    });
    expect(refused.json()).toMatchObject({
      status: 429,
      detail: expect.stringContaining('3 requests a minute'),
    });
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
    expect([
      await from('192.0.2.2'),
      await from('192.0.2.1', SEARCHES, AS_OPERATOR),
      await from('192.0.2.1', '/healthz'),
    ]).toEqual([200, 200, 200]);
  });

  it('on time refuses a stranger who has spent it, says for how long, and spares the operator', async () => {
    const served = await serve({ PROTHGRID_PUBLIC_TIME: '1e-7' });
    await served.send('coverage', { query: { k: '3..1999', limit: 1000 } });
    const [stranger, operator] = [
      await served.send('coverage'),
      await served.send('coverage', {}, 'operator'),
    ];
    expect([stranger.statusCode, stranger.json<{ code: string }>().code, operator.statusCode]).toEqual([
      429,
      'busy',
      200,
    ]);
    expect(Number(stranger.headers['retry-after'])).toBeGreaterThan(20);
  });

  it('on uploads refuses an endless one while it is still coming, and changes nothing', async () => {
    const served = await serve({ PROTHGRID_MAX_UPLOAD_BYTES: '5000' });
    const url = await served.listen();
    for (const [path, line] of Object.entries({
      '/searches/from-file': '3*2^4+1\n',
      '/imports': '7 | 3*2^4+1\n',
    })) {
      const upload = request(url + API_ROOT + path, { method: 'POST', headers: AS_OPERATOR });
      upload.write(line.repeat(1000));
      const [response] = await once(upload, 'response');
      expect(await json(response)).toMatchObject({ status: 413, detail: expect.stringContaining('5.0 kB') });
      upload.destroy();
    }
    expect((await served.send('importFile', { file: 'x'.repeat(5001) }, 'operator')).statusCode).toBe(413);
    expect(await served.grid.db.auditEntry.count()).toBe(0);
  });

  it('on the length of an address is a problem document too', async () => {
    const response = await fetch(
      `${await (await serve()).listen()}${API_ROOT}/primes?k=${'3,'.repeat(10_000)}3`,
    );
    expect(await response.json()).toMatchObject({ status: 431 });
  });
});

describe('the server', () => {
  it('serves the dashboard at each of its addresses, under a strict policy', async () => {
    const built = join(folder, 'dashboard');
    mkdirSync(join(built, 'assets'), { recursive: true });
    writeFileSync(join(built, 'index.html'), '<p>page</p>');
    writeFileSync(join(built, 'assets', 'main.js'), 'code');
    writeFileSync(join(built, 'assets', 'main.js.gz'), 'packed');
    writeFileSync(join(folder, 'outside.txt'), 'outside');
    const { app } = await serve({}, built);
    for (const url of ['/', '/primes/3/5', '/lookup?q=3.2^5%2B1']) {
      const { body, headers } = await app.inject(url);
      expect([body, headers['cache-control'], headers['x-content-type-options']], url).toEqual([
        '<p>page</p>',
        'no-cache',
        'nosniff',
      ]);
      expect(headers['content-security-policy']).toMatch(/^default-src 'self';(?!.*('unsafe|https?:|\*))/);
    }
    expect((await app.inject('/assets/main.js')).headers['cache-control']).toContain('immutable');
    const packing = { 'accept-encoding': 'gzip, br' };
    expect(await app.inject({ url: '/assets/main.js', headers: packing })).toMatchObject({
      body: 'packed',
      headers: { 'content-encoding': 'gzip', 'content-type': expect.stringContaining('javascript') },
    });
    for (const url of ['/', '/primes/3/5'])
      expect((await app.inject({ url, headers: packing })).body).toBe('<p>page</p>');
    for (const url of ['/assets/gone.js', '/robots.txt', '/api/v2/primes', '/assets/..%2f..%2foutside.txt']) {
      expect([403, 404], url).toContain((await app.inject(url)).statusCode);
    }
    expect((await (await serve()).app.inject('/')).body).toContain('not built');
  });

  it('pushes the overview when it changes, and takes no other upgrade', async () => {
    const served = await serve();
    const url = (await served.listen()).replace('http', 'ws');
    const counts: number[] = [];
    new WebSocket(url + LIVE_PATH).on('message', (data: Buffer) => {
      const message = JSON.parse(data.toString()) as LiveMessage;
      if (message.type === 'overview') counts.push(message.overview.searches.length);
    });
    await vi.waitUntil(() => counts.includes(0), PATIENTLY);
    await addSearch(served.grid, { k: '3', n: '1..9' });
    await vi.waitUntil(() => counts.includes(1), PATIENTLY);
    await expect(once(new WebSocket(`${url}/other`), 'open')).rejects.toThrow('404');
  });

  it('answers a client that offers HTTP/2 in HTTP/1.1', async () => {
    const headers = { connection: 'Upgrade', upgrade: 'h2c' };
    const sent = request(`${await (await serve()).listen()}${API_ROOT}/estimate`, {
      method: 'POST',
      headers,
    });
    const [response] = await once(sent.end('{"k":"3..5","n":"1..10"}'), 'response');
    expect(await json(response)).toMatchObject({ candidates: 20 });
  });

  it('reports its health and its metrics', async () => {
    const { app, grid } = await serve();
    await addSearch(grid, { k: '3', n: '1..9' });
    expect((await app.inject('/healthz')).json()).toEqual({
      ok: true,
      parts: { database: 'up', queue: 'up', proofs: 'up' },
    });
    expect((await app.inject('/metrics')).body.split('\n')).toEqual(
      expect.arrayContaining([
        'prothgrid_up{part="database"} 1',
        'prothgrid_attention{kind="no-workers"} 1',
        'prothgrid_attention{kind="failed-jobs"} 0',
        'prothgrid_search_progress_ratio{search="1",state="running"} 0',
        'prothgrid_http_request_duration_seconds_count{method="GET",route="/healthz",status="200"} 1',
      ]),
    );
  });

  it('keeps every route, parameter and field of version 1', async () => {
    const released: unknown = JSON.parse(
      readFileSync(new URL('fixtures/openapi-1.json', import.meta.url), 'utf8'),
    );
    const present = promisesOf((await (await serve()).app.inject(`${API_ROOT}/openapi.json`)).json());
    const promised = promisesOf(released);
    expect(promised).toEqual(
      expect.arrayContaining([
        'get /api/v1/primes parameter cursor',
        'post /api/v1/searches body.cullen',
        'post /api/v1/searches 201.id',
        'get /api/v1/primes 200.items[].k is string',
        'get /api/v1/searches/{id} 200.state = complete',
      ]),
    );
    const kept = new Set(present);
    expect(promised.filter((promise) => !kept.has(promise))).toEqual([]);
  });
});
