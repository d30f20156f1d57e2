import { InputError } from '@prothgrid/shared/errors';
import {
  BEATS,
  type CoordinatorMessage,
  coordinatorMessageSchema,
  type Hello,
  type Knock,
  KNOCK_SUBPROTOCOL,
  type MessageOf,
  type WorkerMessage,
} from '@prothgrid/shared/protocol';
import type { Host, Socket } from '../ports/index.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 60_000;
/** A connection that fails sooner than this after its welcome must back off too. */
const SOUND_AFTER_MS = 5 * FIRST_RETRY_MS;
const HANDSHAKE_MS = 30_000;
const MISSED_HEARTBEATS = 3;

export interface LinkEvents {
  knock(): Knock;
  /** `grid` is the answer to the knock, if the coordinator takes one. A string is the reason to hang up. */
  hello(grid: MessageOf<'grid'> | undefined): Promise<Hello | string>;
  message(message: CoordinatorMessage): void;
  closed(): void;
  /** Whether this address has been a grid's. If not, an answer that looks lasting is fatal. */
  hasJoined(): boolean;
  fatal(error: unknown): void;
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

/** One try at a connection, and all of its life. */
interface Attempt {
  readonly cut: AbortController;
  socket?: Socket;
  saidHello?: boolean;
  welcomedAt?: number;
  /** How long it may be silent; undefined for any time. */
  patienceMs?: number | undefined;
  /** Why it is about to end, where that is known better than the socket will say. */
  cause?: string;
}

/** The connection to a coordinator, made again whenever it is lost. */
export class Link {
  /** Why it is not connected. */
  trouble: string | undefined;
  readonly #grid: URL;
  readonly #events: LinkEvents;
  readonly #host: Pick<Host, 'dial' | 'log'>;
  #attempt: Attempt | undefined;
  /** The wait for the next attempt, or for the next sign of life. */
  #timer: ReturnType<typeof setTimeout> | undefined;
  #failures = 0;

  constructor(grid: URL, events: LinkEvents, host: Pick<Host, 'dial' | 'log'>) {
    this.#grid = grid;
    this.#events = events;
    this.#host = host;
  }

  get online(): boolean {
    return this.#attempt?.welcomedAt !== undefined;
  }

  connect(): void {
    const attempt: Attempt = { cut: new AbortController(), patienceMs: HANDSHAKE_MS };
    const whileCurrent =
      <Values extends unknown[]>(handle: (...values: Values) => void) =>
      (...values: Values): void => {
        if (this.#attempt === attempt) handle(...values);
      };
    this.#attempt = attempt;
    this.#watch(attempt);
    const onOpen = whileCurrent((socket: Socket) => {
      attempt.socket = socket;
      if (socket.protocol === KNOCK_SUBPROTOCOL) void socket.send(JSON.stringify(this.#events.knock()));
      else this.#sayHello(attempt, undefined);
    });
    const onHeard = whileCurrent((text?: string) => this.#heard(attempt, text));
    const onClosed = whileCurrent((cause: string, lasting?: boolean) =>
      this.#lost(attempt, attempt.cause ?? cause, lasting),
    );
    this.#host.dial(this.#grid, { onOpen, onHeard, onClosed }, attempt.cut.signal);
  }

  /** Cuts short the wait for the next attempt, if it is waiting. */
  hurry(): void {
    if (this.#attempt === undefined && this.#timer !== undefined) this.connect();
  }

  /** Does nothing while offline: all that matters is said again after the next welcome. */
  send(message: WorkerMessage): void {
    void this.sendFrame(JSON.stringify(message));
  }

  /** Resolves once the frame has left, or the connection has. */
  async sendFrame(data: string | Uint8Array): Promise<void> {
    if (this.online) await this.#attempt?.socket?.send(data);
  }

  close(): void {
    const { socket, cut } = this.#attempt ?? {};
    this.#attempt = undefined;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (socket === undefined) cut?.abort();
    else socket.close();
  }

  #sayHello(attempt: Attempt, grid: MessageOf<'grid'> | undefined): void {
    if (attempt.saidHello === true) return;
    attempt.saidHello = true;
    const say = async (): Promise<void> => {
      const hello = await this.#events.hello(grid);
      if (this.#attempt !== attempt) return;
      if (typeof hello === 'string') this.#lost(attempt, hello);
      else
        await attempt.socket?.send(
          JSON.stringify(attempt.socket.showsPings ? hello : { ...hello, beats: true }),
        );
    };
    say().catch((error: unknown) => this.#events.fatal(error));
  }

  #heard(attempt: Attempt, text: string | undefined): void {
    const message = text === undefined ? undefined : parse(text);
    if (message?.type === 'error') attempt.cause = message.message;
    if (message?.type === 'grid') this.#sayHello(attempt, message);
    if (message?.type === 'welcome' && attempt.saidHello === true) {
      const patienceMs = Math.max(HANDSHAKE_MS, 1000 * MISSED_HEARTBEATS * message.heartbeatSeconds);
      const hasPulse = attempt.socket?.showsPings === true || message.features?.includes(BEATS) === true;
      attempt.patienceMs = hasPulse ? patienceMs : undefined;
      attempt.welcomedAt = performance.now();
      this.trouble = undefined;
    }
    this.#watch(attempt);
    // Until it has welcomed this worker, it may be any grid, and has no say over the jobs.
    if (message !== undefined && (this.online || message.type === 'error')) this.#events.message(message);
  }

  #watch(attempt: Attempt): void {
    const { patienceMs } = attempt;
    clearTimeout(this.#timer);
    if (patienceMs === undefined) return;
    this.#timer = setTimeout(
      () => this.#lost(attempt, `no answer for ${Math.round(patienceMs / 1000)} s`),
      patienceMs,
    );
  }

  #lost({ cut, welcomedAt }: Attempt, cause: string, lasting = false): void {
    const { origin } = this.#grid;
    this.#attempt = undefined;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    cut.abort();
    if (lasting && !this.#events.hasJoined())
      return this.#events.fatal(new InputError(`No grid answers at ${origin}: ${cause}.`));
    if (welcomedAt !== undefined && performance.now() - welcomedAt > SOUND_AFTER_MS) this.#failures = 0;
    if (cause !== this.trouble)
      this.#host.log.warn(`No connection to ${origin} (${cause}). Trying again; work in hand goes on.`);
    this.trouble = cause;
    this.#timer = setTimeout(() => this.connect(), retryDelay(this.#failures++, Math.random()));
    this.#events.closed();
  }
}
