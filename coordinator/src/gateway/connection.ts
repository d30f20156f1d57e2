import { on } from 'node:events';
import {
  type CoordinatorMessage,
  PROTOCOL_VERSION,
  type WorkerMessage,
  workerMessageSchema,
} from '@prothgrid/shared/protocol';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { WebSocket } from 'ws';
import { Refusal } from '../volunteers/admit.js';

/** A client for which this much waits unsent gets no more jobs; at the second figure it is dropped. */
const CONGESTED_BYTES = 256 * 2 ** 10;
const MOST_UNSENT_BYTES = 8 * 2 ** 20;
/** Frames read ahead of their handling. Past this the socket is not read, and TCP holds the sender back. */
const READ_AHEAD = 4;
const CLOSE_GRACE_MS = 1000;

function malformed(cause: string): Refusal {
  return new Refusal(
    'malformed',
    `A message was malformed: ${cause}. The protocol is described in docs/protocol.md.`,
  );
}

function parseMessage(text: string): WorkerMessage {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw malformed('it is not JSON');
  }
  // The version comes first, as a message of another version need not fit this one's schema.
  if (typeof json === 'object' && json !== null && 'protocol' in json && json.protocol !== PROTOCOL_VERSION) {
    const remedy = 'Install the same release of prothgrid as the grid runs.';
    throw new Refusal(
      'protocol',
      `This grid speaks only version ${PROTOCOL_VERSION} of the protocol. ${remedy}`,
    );
  }
  const parsed = workerMessageSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw malformed(`${issue?.path.join('.') ?? ''}: ${issue?.message ?? ''}`.slice(0, 200));
}

/** One worker's socket: checked messages in, one at a time, and a bounded buffer out. */
export class Connection {
  /** When the client last sent anything, by `performance.now()`. */
  heardAt = performance.now();
  readonly #socket: WebSocket;
  readonly #frames: AsyncIterator<unknown[]>;
  readonly #rate: RateLimiterMemory;

  constructor(socket: WebSocket, messagesPerMinute: number) {
    this.#socket = socket;
    this.#frames = on(socket, 'message', { close: ['close'], highWaterMark: READ_AHEAD });
    this.#rate = new RateLimiterMemory({ points: messagesPerMinute, duration: 60 });
    // `ws` closes the socket itself after an error, and the frames then end.
    socket.on('error', () => {});
    socket.on('pong', () => (this.heardAt = performance.now()));
    socket.on('ping', (data) => this.#write(() => socket.pong(data)));
  }

  get ready(): boolean {
    return this.#socket.readyState === this.#socket.OPEN && this.#socket.bufferedAmount < CONGESTED_BYTES;
  }

  /** The next message, or the bytes of a binary frame; undefined once the socket has closed. */
  async next(): Promise<WorkerMessage | Uint8Array | undefined> {
    const frame = await this.#frames.next().catch(() => undefined);
    if (frame === undefined || frame.done === true) return undefined;
    const [data, binary] = frame.value as [Buffer, boolean];
    this.heardAt = performance.now();
    if (binary && data.length > 0) return data;
    await this.#rate.consume('messages').catch(() => {
      throw new Refusal(
        'rate',
        `A worker may send ${this.#rate.points} messages a minute. Send fewer.`,
        true,
      );
    });
    return parseMessage(data.toString());
  }

  send(message: CoordinatorMessage): void {
    this.#write(() => this.#socket.send(JSON.stringify(message)));
  }

  ping(): void {
    this.#write(() => this.#socket.ping());
  }

  /** Tells the client why, and closes. */
  refuse({ code, message, retry }: Refusal): void {
    this.send({ type: 'error', code, message, retry });
    this.#socket.close(retry ? 1013 : 1008, code);
    setTimeout(() => this.drop(), CLOSE_GRACE_MS).unref();
  }

  drop(): void {
    this.#socket.terminate();
  }

  #write(write: () => void): void {
    if (this.#socket.bufferedAmount > MOST_UNSENT_BYTES) this.drop();
    else if (this.#socket.readyState === this.#socket.OPEN) write();
  }
}
