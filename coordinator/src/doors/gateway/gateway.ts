import type { IncomingMessage, Server } from 'node:http';
import { messageOf } from '@prothgrid/shared/errors';
import { KNOCK_SUBPROTOCOL, MAX_WORKER_FRAME_BYTES, WORKER_PATH } from '@prothgrid/shared/protocol';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Grid } from '../../core/context.js';
import { type Stoppable, stopTogether } from '../../core/loop.js';
import { isOutage } from '../../storage/index.js';
import { startDispatcher } from '../../work/dispatch/dispatcher.js';
import { Intake } from '../../work/intake/intake.js';
import { clientAddress } from '../client-address.js';
import { startClaimNotices } from './claims.js';
import { Connection } from './connection.js';
import { greet } from './greet.js';
import { startHeartbeats } from './heartbeats.js';
import { RollCall } from './knock.js';
import { startNotices } from './notices.js';
import { Refusal } from './refusal.js';
import { Roster } from './roster.js';
import type { Session } from './session.js';

/** A connection is dropped after this many heartbeats of silence. */
const MISSED_HEARTBEATS = 3;

/** Returns a function that throws once a client has called it too often. */
function limiter(points: number, duration: number, rule: string): (client: string | number) => Promise<void> {
  const rate = new RateLimiterMemory({ points, duration });
  return async (client) => {
    await rate.consume(client).catch(() => {
      throw new Refusal('rate', rule, true);
    });
  };
}

/** Takes workers' WebSockets on the HTTP server, and hands them jobs. */
export function startGateway(grid: Grid, server: Server): Stoppable {
  const { log, settings } = grid;
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_WORKER_FRAME_BYTES,
    handleProtocols: (offered) =>
      offered.has(KNOCK_SUBPROTOCOL) ? KNOCK_SUBPROTOCOL : ([...offered][0] ?? false),
  });
  const connections = new Map<Connection, Promise<void>>();
  const roster = new Roster();
  const intake = new Intake(grid);
  const rollCall = new RollCall(grid, roster);
  const { connectionsPerMinute, enrolmentsPerHour, messagesPerMinute } = settings;
  const mayConnect = limiter(
    connectionsPerMinute,
    60,
    `One address may make ${connectionsPerMinute} connections a minute. Wait a little.`,
  );
  const mayEnrol = limiter(
    enrolmentsPerHour,
    3600,
    `One address may make ${enrolmentsPerHour} new volunteers an hour. Wait, or give your machines one token.`,
  );
  const mayTalk = limiter(
    messagesPerMinute,
    60,
    `A worker may send ${messagesPerMinute} messages a minute. Send fewer.`,
  );
  let accepted = 0;
  let stopping = false;

  async function serve(session: Session): Promise<void> {
    roster.add(session);
    try {
      await session.serve();
    } finally {
      roster.remove(session);
    }
  }

  async function converse(connection: Connection, address: string): Promise<void> {
    try {
      await mayConnect(address);
      if (connections.size > settings.maxConnections) {
        throw new Refusal(
          'full',
          `This coordinator holds its ${settings.maxConnections} workers. Try again later.`,
          true,
        );
      }
      const session = await greet(grid, { intake, rollCall }, connection, () => mayEnrol(address));
      if (session !== undefined) await serve(session);
    } catch (error) {
      if (error instanceof Refusal) return connection.refuse(error);
      if (!isOutage(error) && !stopping)
        log.error({ err: error }, `A worker could not be served: ${messageOf(error)}`);
      connection.refuse(
        new Refusal('unavailable', 'The grid cannot serve workers just now. Try again shortly.', true),
      );
    }
  }

  function accept(socket: WebSocket, request: IncomingMessage): void {
    if (stopping) return socket.terminate();
    const serial = accepted++;
    const connection = new Connection(socket, () => mayTalk(serial));
    const ended = converse(connection, clientAddress(request, settings.trustProxy)).finally(() =>
      connections.delete(connection),
    );
    connections.set(connection, ended);
  }

  server.on('upgrade', (request, socket, head) => {
    if (request.url?.split('?')[0] === WORKER_PATH) sockets.handleUpgrade(request, socket, head, accept);
  });

  // Apart from the database's loops, so that connections stay up through an outage.
  const heartbeatMs = 1000 * settings.heartbeatSeconds;
  const pings = setInterval(() => {
    for (const connection of connections.keys()) {
      if (performance.now() - connection.heardAt > MISSED_HEARTBEATS * heartbeatMs) connection.drop();
      else connection.ping();
    }
  }, heartbeatMs);

  const dispatcher = startDispatcher(grid, roster.sessions);
  const presence = stopTogether([
    startHeartbeats(grid, roster),
    startNotices(grid, roster),
    startClaimNotices(grid, roster),
  ]);
  return {
    async stop() {
      stopping = true;
      clearInterval(pings);
      await dispatcher.stop();
      for (const connection of connections.keys()) connection.drop();
      await Promise.all(connections.values());
      await presence.stop();
    },
  };
}
