import { EventEmitter, once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { fastify } from 'fastify';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { PATIENTLY } from '../../storage/testing/grids.js';
import type { Viewer } from '../../views/holds.js';
import { BYTES, type Download, Downloads } from './downloads.js';
import { problemOf, sendProblem } from './problems.js';

async function serve(open: Download['open'], stallMs = 1e9): Promise<string> {
  const downloads = new Downloads(pino({ enabled: false }), { plain: 9, costly: 1, stallMs });
  const app = fastify({ forceCloseConnections: true });
  app.setErrorHandler((error, _request, reply) => sendProblem(reply, problemOf(error)));
  app.get<{ Params: { viewer: Viewer } }>('/:viewer', ({ params }, reply) =>
    downloads.send(reply, { type: BYTES, costly: true, open }, params.viewer),
  );
  onTestFinished(() => app.close());
  return app.listen({ host: '127.0.0.1', port: 0 });
}

/** A response of which nothing is read. */
async function begin(url: string): Promise<IncomingMessage> {
  const [response] = (await once(get(url, { agent: false }), 'response')) as [IncomingMessage];
  return response.on('error', () => undefined);
}

function endless(): { made: number; ended: number; open: Download['open'] } {
  const source = {
    made: 0,
    ended: 0,
    async *open() {
      try {
        for (; ; source.made++) yield new Uint8Array(2 ** 16);
      } finally {
        source.ended++;
      }
    },
  };
  return source;
}

it('bounds the downloads of the public, and frees a place when its reader leaves', async () => {
  const source = endless();
  const url = await serve(source.open);
  const first = await begin(`${url}/public`);
  expect([
    first.statusCode,
    (await begin(`${url}/public`)).statusCode,
    (await begin(`${url}/operator`)).statusCode,
  ]).toEqual([200, 429, 200]);
  first.destroy();
  await vi.waitUntil(async () => (await begin(`${url}/public`)).statusCode === 200, PATIENTLY);
  expect(source.ended).toBe(1);
});

it('makes no more than the network holds for a reader that has stopped, and drops it', async () => {
  const source = endless();
  await begin(`${await serve(source.open, 200)}/public`);
  await vi.waitUntil(() => source.ended === 1, PATIENTLY);
  expect(source.made * 2 ** 16).toBeLessThan(64e6);
});

it('breaks the connection when its source fails, so that a part is never taken for the whole', async () => {
  const reader = new EventEmitter();
  const begun = once(reader, 'begun');
  const url = await serve(async function* () {
    yield 'a part';
    await begun;
    throw new Error('It broke.');
  });
  const response = await fetch(`${url}/public`);
  reader.emit('begun');
  await expect(response.text()).rejects.toThrow('terminated');
});
