import {
  type CoordinatorMessage,
  PROTOCOL_VERSION,
  type WorkerMessage,
  workerMessageSchema,
} from '@prothgrid/shared/protocol';
import type { WebSocket } from 'ws';
import { Refusal } from './refusal.js';

/**
 * A client for which this much waits unsent gets no more jobs; at the second figure it is dropped. A list of pairs may
 * be larger than that by itself, so it does not count toward the second. Only one is on its way at a time.
 */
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
  /** A browser hides pings from its page, and answers them even when the page is frozen, so messages serve instead. */
  beats = false;
  readonly #socket: WebSocket;
  /** Not `events.on`, whose queues take 32 kB for each socket. */
  readonly #frames: { data: Buffer; binary: boolean }[] = [];
  readonly #mayTalk: () => Promise<void>;
  /** The part of what waits unsent that is a list of pairs. */
  #listBytes = 0;
  #wake: (() => void) | undefined;
  #probe: { readonly mark: string; answered(): void } | undefined;

  /** `mayTalk` throws if the client sends messages too quickly. */
  constructor(socket: WebSocket, mayTalk: () => Promise<void>) {
    this.#socket = socket;
    this.#mayTalk = mayTalk;
    socket.on('message', (data: Buffer, binary) => {
      if (this.#frames.push({ data, binary }) >= READ_AHEAD) socket.pause();
      this.#wake?.();
    });
    socket.on('close', () => this.#wake?.());
    // `ws` closes the socket itself after an error, and the frames then end.
    socket.on('error', () => {});
    socket.on('pong', (data) => {
      this.heardAt = performance.now();
      if (this.#probe?.mark !== data.toString()) return;
      this.#probe.answered();
      this.#probe = undefined;
    });
    socket.on('ping', (data) => this.#write(() => socket.pong(data)));
  }

  get ready(): boolean {
    return this.#socket.readyState === this.#socket.OPEN && this.#socket.bufferedAmount < CONGESTED_BYTES;
  }

  /** The next message, or the bytes of a binary frame; undefined once the socket has closed. */
  async next(): Promise<WorkerMessage | Uint8Array | undefined> {
    if (this.#frames.length === 0 && this.#socket.readyState !== this.#socket.CLOSED) {
      this.#socket.resume();
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    const frame = this.#frames.shift();
    if (frame === undefined) return undefined;
    const { data, binary } = frame;
    this.heardAt = performance.now();
    if (binary && data.length > 0) return data;
    await this.#mayTalk();
    return parseMessage(data.toString());
  }

  send(message: CoordinatorMessage): void {
    this.#write(() => {
      const listBytes =
        message.type === 'job' && message.job.kind === 'pairs' ? message.job.survivors.length : 0;
      this.#listBytes += listBytes;
      this.#socket.send(JSON.stringify(message), () => (this.#listBytes -= listBytes));
    });
  }

  ping(): void {
    if (this.beats) this.send({ type: 'beat' });
    else this.#write(() => this.#socket.ping());
  }

  /** Calls back if the client answers this very ping, as one that has since died cannot. */
  probe(answered: () => void): void {
    const mark = `${performance.now()}`;
    this.#probe = { mark, answered };
    this.#write(() => this.#socket.ping(mark));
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
    if (this.#socket.bufferedAmount - this.#listBytes > MOST_UNSENT_BYTES) this.drop();
    else if (this.#socket.readyState === this.#socket.OPEN) write();
  }
}
