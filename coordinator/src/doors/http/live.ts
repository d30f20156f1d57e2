import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { LIVE_HEARTBEAT_SECONDS, type LiveMessage, type Overview } from '@prothgrid/shared/api';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Grid } from '../../core/context.js';
import { groupBy } from '../../core/lists.js';
import { startLoop, type Stoppable } from '../../core/loop.js';
import { clientAddress } from '../client-address.js';
import { refuseSocket } from './problems.js';

export interface LiveLimits {
  readonly everyMs: number;
  readonly heartbeatMs: number;
  readonly clients: number;
  readonly clientsPerAddress: number;
}

export const LIVE_LIMITS: LiveLimits = {
  everyMs: 1000,
  heartbeatMs: 1000 * LIVE_HEARTBEAT_SECONDS,
  clients: 2000,
  clientsPerAddress: 100,
};

/** A client is dropped once this much waits unsent, or it has let this many pings pass. */
const MOST_UNSENT_BYTES = 256 * 1024;
const MISSED_PINGS = 6;
/** A client has no need to send more pings and pongs than this between two heartbeats. */
const MOST_FRAMES = 20;
/** After a round of sending, the next waits this many times as long, so that a crowd gets fewer. */
const REST_FACTOR = 50;

interface Client {
  readonly address: string;
  /** As in `overviewQuery`. */
  readonly form: 'all' | undefined;
  missedPings: number;
  frames: number;
  /** The last overview that it was sent. */
  shown?: Buffer;
}

export interface Live extends Stoppable {
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

function encode(message: LiveMessage): Buffer {
  return Buffer.from(JSON.stringify(message));
}

function send(socket: WebSocket, message: Buffer): void {
  if (socket.bufferedAmount > MOST_UNSENT_BYTES) socket.terminate();
  else socket.send(message, { binary: false });
}

/** Pushes the overview to dashboards whenever it changes. In an outage it falls silent, which they show. */
export function startLive(
  grid: Pick<Grid, 'log' | 'news' | 'settings'>,
  readOverview: (form?: 'all') => Promise<Overview>,
  limits = LIVE_LIMITS,
): Live {
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: 128,
  });
  const clients = new Map<WebSocket, Client>();
  const latest = new Map<Client['form'], { readonly overview: Overview; readonly message: Buffer }>();
  let beatAt = performance.now();
  let restUntil = 0;
  let stopped = false;

  /** The same buffer for as long as it says the same. */
  function messageOf(form: Client['form'], overview: Overview): Buffer {
    const last = latest.get(form);
    if (last?.overview === overview) return last.message;
    const fresh = encode({ type: 'overview', overview });
    const message = last?.message.equals(fresh) === true ? last.message : fresh;
    latest.set(form, { overview, message });
    return message;
  }

  /** Returns the milliseconds that sending took. */
  async function push(to: Iterable<[WebSocket, Client]>): Promise<number> {
    let spent = 0;
    for (const [form, alike] of groupBy(to, ([, client]) => client.form)) {
      const overview = await readOverview(form);
      const start = performance.now();
      const message = messageOf(form, overview);
      for (const [socket, client] of alike)
        if (client.shown !== message) send(socket, (client.shown = message));
      spent += performance.now() - start;
    }
    return spent;
  }

  function beat(): void {
    beatAt = performance.now();
    for (const [socket, client] of clients) {
      send(socket, encode({ type: 'heartbeat' }));
      client.frames = 0;
      if (client.missedPings++ < MISSED_PINGS) socket.ping();
      else socket.terminate();
    }
  }

  function accept(socket: WebSocket, address: string, form: Client['form']): void {
    const client: Client = { address, form, missedPings: 0, frames: 0 };
    clients.set(socket, client);
    socket
      .on('pong', () => (++client.frames > MOST_FRAMES ? socket.terminate() : (client.missedPings = 0)))
      .on('ping', (data) => (++client.frames > MOST_FRAMES ? socket.terminate() : socket.pong(data)))
      .on('message', () => socket.terminate())
      .on('error', () => socket.terminate())
      .on('close', () => clients.delete(socket));
    // The loop reports a failure, and tries again.
    push([[socket, client]]).catch(() => undefined);
  }

  const loop = startLoop(grid, { name: 'Pushing the overview', everyMs: limits.everyMs }, async () => {
    if (clients.size === 0) return;
    if (performance.now() >= restUntil) restUntil = REST_FACTOR * (await push(clients)) + performance.now();
    if (performance.now() - beatAt >= limits.heartbeatMs) beat();
  });

  return {
    upgrade(request, socket, head) {
      const address = clientAddress(request, grid.settings.trustProxy);
      const fromThere = [...clients.values()].filter((client) => client.address === address).length;
      if (stopped || clients.size >= limits.clients) {
        refuseSocket(
          socket,
          503,
          `This coordinator serves ${limits.clients} live dashboards. Try again later.`,
        );
      } else if (fromThere >= limits.clientsPerAddress) {
        refuseSocket(
          socket,
          429,
          `One address may keep ${limits.clientsPerAddress} live dashboards open. Close some.`,
        );
      } else {
        const form =
          new URLSearchParams(request.url?.split('?')[1]).get('form') === 'all' ? 'all' : undefined;
        server.handleUpgrade(request, socket, head, (accepted) => accept(accepted, address, form));
      }
    },
    async stop() {
      stopped = true;
      for (const socket of clients.keys()) socket.terminate();
      await loop.stop();
    },
  };
}
