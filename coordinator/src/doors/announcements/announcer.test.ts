import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished, vi } from 'vitest';
import { addPrime } from '../../app/testing/rows.js';
import { useServers } from '../../app/testing/served.js';
import type { Grid } from '../../core/context.js';
import { PATIENTLY } from '../../storage/testing/grids.js';
import { startAnnouncer } from './announcer.js';

const { serve, logged } = useServers();
const SECRET = 'a shared secret';

interface Hooked {
  readonly grid: Grid;
  readonly clock: { tick: number };
  readonly received: { headers: IncomingHttpHeaders; body: string }[];
}

/** A grid whose webhook is a server that answers with these statuses, and then with 204. */
async function hooked(statuses: number[] = []): Promise<Hooked> {
  const received: Hooked['received'] = [];
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      received.push({ headers: request.headers, body });
      response.writeHead(statuses.shift() ?? 204, { location: '/elsewhere' }).end();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const { grid } = await serve({
    PROTHGRID_WEBHOOK_URL: `http://ann:hush@127.0.0.1:${(server.address() as AddressInfo).port}/hook`,
    PROTHGRID_WEBHOOK_SECRET: SECRET,
    PROTHGRID_PUBLIC_URL: 'https://grid.example',
  });
  const clock = { tick: 1 };
  return { grid: { ...grid, clock: { now: () => clock.tick } }, clock, received };
}

const undelivered = ({ db }: Grid): Promise<number> =>
  db.announcement.count({ where: { deliveredAt: null } });

it('signs each public announcement, and sends it once between three coordinators', async () => {
  const { grid, received } = await hooked();
  await addPrime(grid, 3, 2, { foundAt: new Date('2020-01-01') });
  await addPrime(grid, 3, 6, { publicAt: new Date(Date.now() + 3_600_000) });
  for (const n of [1, 3, 13, 15]) await addPrime(grid, 5, n);
  const primeId = await addPrime(grid, 5, 7, { finder: '<b>Żółć', divides: [{ a: 2, b: 1, m: 5 }] });
  await grid.db.announcement.create({ data: { primeId, kind: 'divisor' } });
  const announcers = [1, 2, 3].map(() => startAnnouncer(grid));
  await vi.waitUntil(async () => (await undelivered(grid)) === 1, PATIENTLY);
  await Promise.all(announcers.map((announcer) => announcer.stop()));

  const messages = received.map(({ body }) => JSON.parse(body) as { id: string });
  expect(messages.map(({ id }) => id.slice('urn:prothgrid:'.length)).toSorted()).toEqual([
    'divisor:5:7',
    ...['1', '13', '15', '3', '7'].map((n) => `prime:5:${n}`),
  ]);
  expect(messages.find(({ id }) => id.includes('divisor'))).toMatchObject({
    kind: 'divisor',
    text: '5*2^7+1 divides F(5) (3 digits), found by <b>Żółć',
    url: 'https://grid.example/primes/5/7',
    prime: { k: '5', n: 7 },
  });
  for (const { headers, body } of received) {
    const digest = createHmac('sha256', SECRET)
      .update(`${String(headers['prothgrid-timestamp'])}.${body}`)
      .digest('hex');
    expect(headers).toMatchObject({
      'prothgrid-signature': `sha256=${digest}`,
      authorization: `Basic ${btoa('ann:hush')}`,
    });
  }
});

it('tries again after ever longer waits, follows no redirect, and logs no address', async () => {
  const { grid, clock, received } = await hooked([500, 307]);
  await addPrime(grid, 3, 5);
  const announcer = startAnnouncer(grid);
  onTestFinished(() => announcer.stop());
  for (const retryTick of [1 + 1000, 1 + 1000 + 2000]) {
    await vi.waitUntil(
      async () => (await grid.db.announcement.count({ where: { retryTick } })) === 1,
      PATIENTLY,
    );
    clock.tick = retryTick;
  }
  await vi.waitUntil(async () => (await undelivered(grid)) === 0, PATIENTLY);
  expect(received).toHaveLength(3);
  expect(logged).toEqual([
    'The webhook did not take "3*2^5+1 is prime" (status 500). Trying again in 1 s.',
    'The webhook did not take "3*2^5+1 is prime" (status 307). Trying again in 2 s.',
  ]);
});
