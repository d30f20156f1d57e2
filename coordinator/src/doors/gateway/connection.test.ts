import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { PairsJob } from '@prothgrid/shared/protocol';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { Connection } from './connection.js';

/** As long as the list of a wide hunt. */
const LONG_TEXT = 'A'.repeat(20 * 2 ** 20);

const JOB: PairsJob = {
  id: 'a job',
  kind: 'pairs',
  seconds: 500,
  memory: 2 ** 28,
  deadlineSeconds: 86_400,
  line: { hunt: 'twins', n: 1_290_000, firstK: '3', cells: 2 ** 31 },
  survivors: LONG_TEXT,
  from: '1000000000001',
  to: '2000000000000',
};

async function connect(): Promise<{ connection: Connection; socket: WebSocket; client: WebSocket }> {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const client = new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const [[socket]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  onTestFinished(() => {
    client.terminate();
    server.close();
  });
  return { connection: new Connection(socket, async () => {}), socket, client };
}

it('keeps a worker while a long list is on its way, and takes no other job for it meanwhile', async () => {
  const { connection, socket, client } = await connect();
  connection.send({ type: 'job', job: JOB });
  connection.ping();
  expect([socket.readyState, connection.ready]).toEqual([WebSocket.OPEN, false]);
  await once(client, 'ping');
});

it('drops a worker for which as much of anything else waits, also after it has had a list', async () => {
  const { connection, socket, client } = await connect();
  connection.send({ type: 'job', job: JOB });
  await new Promise((resolve) => connection.probe(() => resolve(undefined)));
  client.pause();
  connection.send({ type: 'cancel', job: LONG_TEXT });
  connection.ping();
  expect(socket.readyState).toBe(WebSocket.CLOSING);
});
