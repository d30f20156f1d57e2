import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { LiveMessage, Overview } from '@prothgrid/shared/api';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { News } from '../../core/news.js';
import { readSettings } from '../../core/settings.js';
import { NO_SIGNALS } from '../../storage/signals/signals.js';
import { PATIENTLY } from '../../storage/testing/grids.js';
import { LIVE_LIMITS, type LiveLimits, startLive } from './live.js';

type Watcher = WebSocket & { heard: string[] };

/** Serves an overview that holds nothing but this text. */
async function liveServer(
  textOf: () => string,
  limits: Partial<LiveLimits>,
): Promise<(from?: string) => Promise<Watcher>> {
  const settings = readSettings({ PROTHGRID_TRUST_PROXY: '1' }, '');
  const grid = { log: pino({ enabled: false }), news: new News(NO_SIGNALS), settings };
  const live = startLive(grid, async () => ({ version: textOf() }) as Overview, {
    ...LIVE_LIMITS,
    everyMs: 5,
    ...limits,
  });
  const server = createServer().on('upgrade', (request, socket, head) => live.upgrade(request, socket, head));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => live.stop().then(() => void server.close()));
  return async (from = 'here') => {
    const url = `ws://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const socket = Object.assign(new WebSocket(url, { headers: { 'x-forwarded-for': from } }), {
      heard: [] as string[],
    });
    socket.on('message', (data: Buffer) => {
      const message = JSON.parse(data.toString()) as LiveMessage;
      socket.heard.push(message.type === 'overview' ? message.overview.version.trim() : message.type);
    });
    await once(socket, 'open');
    return socket;
  };
}

it('sends an overview once, then heartbeats until it changes', async () => {
  let text = 'first';
  const watcher = await (await liveServer(() => text, { heartbeatMs: 200 }))();
  await vi.waitUntil(() => watcher.heard.includes('heartbeat'), PATIENTLY);
  text = 'second';
  await vi.waitUntil(() => watcher.heard.includes('second'), PATIENTLY);
  expect(watcher.heard.filter((heard) => heard !== 'heartbeat')).toEqual(['first', 'second']);
});

it('refuses clients past its limits, and drops one that talks', async () => {
  const connect = await liveServer(() => '', { clients: 3, clientsPerAddress: 2 });
  const [talker] = [await connect(), await connect()];
  await expect(connect()).rejects.toThrow('429');
  await connect('there');
  await expect(connect('elsewhere')).rejects.toThrow('503');
  talker.send('hello');
  await vi.waitFor(() => connect('elsewhere'), PATIENTLY);
});

it.each([
  ['as what it has not read piles up', () => `${Math.random()}`.padEnd(200_000), 1e9],
  ['when it misses its pings', () => '', 20],
])('drops a client that stops reading, %s', async (_, textOf, heartbeatMs) => {
  const connect = await liveServer(textOf, { clients: 1, heartbeatMs });
  const stalled = await connect();
  stalled.pause();
  const next = await vi.waitFor(() => connect(), PATIENTLY);
  await vi.waitUntil(() => next.heard.length > 0, PATIENTLY);
  stalled.terminate();
});
