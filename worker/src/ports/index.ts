/** All that the worker's logic needs of the place where it runs. `daemon/` provides it under Node, and the dashboard's `tab/` in a browser. */
import type { CheckpointOptions, Engine } from '@prothgrid/engine/pool';

/** Each message is one line that says all by itself. */
export type Log = Readonly<Record<'debug' | 'info' | 'warn' | 'error', (message: string) => void>>;

/** Named bytes that outlast the process. A `/` in a name makes folders. */
export interface Files {
  /** Undefined if there is no such file. */
  read(name: string): Promise<Uint8Array | undefined>;
  /** All of it or nothing, and durably. Only its owner may read a secret. */
  write(name: string, parts: readonly Uint8Array[], options?: { readonly secret?: boolean }): Promise<void>;
  remove(name: string): Promise<void>;
  /** Empty if there is no such folder. */
  list(folder: string): Promise<string[]>;
  within(folder: string): Files;
  /** Where a file is, for people and for the engine. */
  pathOf(name: string): string;
  usedBytes(): Promise<number>;
}

export interface Socket {
  /** The subprotocol that the server chose. */
  readonly protocol: string;
  /** Whether `onHeard` is called for pings. If not, the worker asks the grid for a `beat` in place of each. */
  readonly showsPings: boolean;
  /** Resolves once the data has left, or the connection has. */
  send(data: string | Uint8Array): Promise<void>;
  /** What is already written still goes out, but an answer is not waited for. */
  close(): void;
}

export interface SocketEvents {
  onOpen(socket: Socket): void;
  /** A text frame, or with no text a sign of life: a ping, or a part of a frame. */
  onHeard(text?: string): void;
  /** Comes once, also when it never opened. `lasting` says that trying again is unlikely to help. */
  onClosed(cause: string, lasting?: boolean): void;
}

/** Opens a WebSocket to a grid's gateway. Aborting the signal cuts it off. */
export type Dial = (grid: URL, events: SocketEvents, signal: AbortSignal) => void;

export type Calculator = Pick<
  Engine,
  'threads' | 'test' | 'sieve' | 'sievePairs' | 'huntDivisors' | 'savedFraction' | 'measureTeams'
>;

export interface Checkpoints {
  remove(job: Pick<CheckpointOptions, 'folder' | 'name'>): Promise<void>;
  removeExcept(folder: string, names: readonly string[]): Promise<void>;
}

/** What else the machine is doing. It is asked several times a second, so it gives what was last seen. */
export interface Conditions {
  readonly onBattery: boolean;
  /** Whether other programs want the processor. */
  readonly busy: boolean;
}

export interface Host {
  /** Whether it lives long enough, and has the disk, for tests that are handed over. */
  readonly handsOver?: boolean;
  readonly log: Log;
  readonly files: Files;
  readonly dial: Dial;
  readonly engine: Calculator;
  readonly checkpoints: Checkpoints;
  readonly machine: {
    readonly processor: string;
    readonly kernel: string;
    readonly speed: number;
    /** Bytes for the jobs. */
    readonly memory: number;
  };
  /** Of the numbers that it can test, where the platform sets a limit. */
  readonly largestN?: number | undefined;
  conditions(): Conditions;
  randomUuid(): string;
}
