import { InputError, messageOf } from '@prothgrid/shared/errors';
import {
  type CoordinatorMessage,
  coordinatorMessageSchema,
  type Hello,
  MAX_COORDINATOR_FRAME_BYTES,
  type WorkerMessage,
} from '@prothgrid/shared/protocol';
import type { Logger } from 'pino';
import { WebSocket } from 'ws';
import { socketAddress } from './address.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 60_000;
const HANDSHAKE_MS = 30_000;
const MISSED_HEARTBEATS = 3;

export interface LinkEvents {
  hello(): Hello;
  message(message: CoordinatorMessage): void;
  closed(): void;
  /** Trying again will not help. */
  fatal(error: Error): void;
}

/** The wait before a new attempt. It doubles, and is drawn at random so that a restart meets no stampede. */
export function retryDelay(failures: number, random: number): number {
  return Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures) * (0.5 + random / 2);
}

/** A newer coordinator may send more kinds of message, so what is not understood is passed over. */
function parse(text: string): CoordinatorMessage | undefined {
  try {
    return coordinatorMessageSchema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

/** The connection to a coordinator, made again whenever it is lost. */
export class Link {
  readonly #grid: URL;
  readonly #events: LinkEvents;
  readonly #log: Logger;
  #socket: WebSocket | undefined;
  #retry: NodeJS.Timeout | undefined;
  #watchdog: NodeJS.Timeout | undefined;
  #failures = 0;
  #everWelcomed = false;
  #welcomedAt: number | undefined;
  #trouble: string | undefined;

  constructor(grid: URL, events: LinkEvents, log: Logger) {
    this.#grid = grid;
    this.#events = events;
    this.#log = log;
  }

  get online(): boolean {
    return this.#welcomedAt !== undefined;
  }

  connect(): void {
    const socket = new WebSocket(socketAddress(this.#grid), {
      maxPayload: MAX_COORDINATOR_FRAME_BYTES,
      perMessageDeflate: false,
    });
    let cause = 'the connection closed';
    this.#socket = socket;
    this.#watch(socket, HANDSHAKE_MS);
    socket.on('open', () => socket.send(JSON.stringify(this.#events.hello())));
    socket.on('ping', () => this.#watchdog?.refresh());
    socket.on('error', (error) => (cause = messageOf(error) || 'no answer'));
    socket.on('unexpected-response', (_, { statusCode = 0 }) => {
      if (!this.#everWelcomed && (statusCode < 300 || statusCode === 404)) {
        this.#events.fatal(
          new InputError(`No grid answers at ${this.#grid.origin}. Give the address of its dashboard.`),
        );
      }
      socket.terminate();
    });
    socket.on('message', (data: Buffer) => {
      this.#watchdog?.refresh();
      const message = parse(data.toString());
      if (message === undefined || this.#socket !== socket) return;
      if (message.type === 'error') cause = message.message;
      if (message.type === 'welcome') this.#welcomed(socket, message.heartbeatSeconds);
      this.#events.message(message);
    });
    socket.on('close', () => {
      if (this.#socket === socket) this.#lost(cause);
    });
  }

  /** Does nothing while offline: all that matters is said again after the next welcome. */
  send(message: WorkerMessage): void {
    if (this.online) this.#socket?.send(JSON.stringify(message));
  }

  /** Resolves once the bytes have left, or the connection has. */
  sendBytes(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve) => (this.online ? this.#socket?.send(bytes, () => resolve()) : resolve()));
  }

  close(): void {
    const socket = this.#socket;
    this.#socket = this.#welcomedAt = undefined;
    clearTimeout(this.#retry);
    clearTimeout(this.#watchdog);
    // What is already written still goes out, but a coordinator that does not answer is not waited for.
    socket?.close(1001);
    setTimeout(() => socket?.terminate(), 200).unref();
  }

  #watch(socket: WebSocket, ms: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => socket.terminate(), ms);
  }

  #welcomed(socket: WebSocket, heartbeatSeconds: number): void {
    this.#everWelcomed = true;
    this.#welcomedAt = performance.now();
    this.#trouble = undefined;
    this.#watch(socket, Math.max(HANDSHAKE_MS, 1000 * MISSED_HEARTBEATS * heartbeatSeconds));
  }

  #lost(cause: string): void {
    // A connection that fails as soon as it is made must back off too.
    if (this.#welcomedAt !== undefined && performance.now() - this.#welcomedAt > 5 * FIRST_RETRY_MS)
      this.#failures = 0;
    this.#welcomedAt = undefined;
    clearTimeout(this.#watchdog);
    if (cause !== this.#trouble)
      this.#log.warn(`No connection to ${this.#grid.origin} (${cause}). Trying again; work in hand goes on.`);
    this.#trouble = cause;
    this.#retry = setTimeout(() => this.connect(), retryDelay(this.#failures++, Math.random()));
    this.#events.closed();
  }
}
