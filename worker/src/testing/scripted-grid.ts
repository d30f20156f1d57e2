/** A grid that a test steers, and a worker for it with real files, sockets and threads. */
import { createHash, createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeCheckpoint, removeCheckpointsExcept } from '@prothgrid/engine/checkpoints';
import {
  type CoordinatorMessage,
  KNOCK_SUBPROTOCOL,
  knockStatement,
  type TestJob,
  type WorkerMessage,
  workerMessageSchema,
} from '@prothgrid/shared/protocol';
import { onTestFinished, vi } from 'vitest';
import { type WebSocket, WebSocketServer } from 'ws';
import { type Settings, Worker } from '../core/index.js';
import { dialWith } from '../daemon/dial.js';
import { diskFiles } from '../daemon/disk-files.js';
import type { Calculator, Host, Log } from '../ports/index.js';

type Said<Type> = Extract<WorkerMessage, { type: Type }>;

export function until<T>(probe: () => T): ReturnType<typeof vi.waitUntil<T>> {
  return vi.waitUntil(probe, { timeout: 60_000, interval: 10 });
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-worker-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function logInto(lines: string[]): Log {
  const keep = (line: string): void => void lines.push(line);
  return { debug: () => {}, info: keep, warn: keep, error: keep };
}

/** Listens on loopback until the test ends, and returns the port. */
export async function listen(server: Pick<Server, 'listen' | 'address' | 'close'>): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

export function testJob(candidates: [string, number][], fields: Partial<TestJob> = {}): TestJob {
  return {
    id: randomUUID(),
    kind: 'test',
    search: 1,
    seconds: 1,
    memory: 1,
    candidates,
    proofs: false,
    ...fields,
  };
}

/** Who answers at the address. With no id it is a coordinator that takes no knock. */
export class Personality {
  readonly tokens = new Set<string>();
  readonly heard: WorkerMessage[] = [];
  readonly uploads: Buffer[] = [];
  features: string[] | undefined;
  machinesInUse = new Set<string>();

  constructor(readonly id?: string) {}

  said<Type extends WorkerMessage['type']>(type: Type): Said<Type>[] {
    return this.heard.filter((message): message is Said<Type> => message.type === type);
  }

  answer(message: WorkerMessage): CoordinatorMessage | undefined {
    this.heard.push(message);
    if (message.type === 'knock') {
      const hashes = [...this.tokens].map((token) => createHash('sha256').update(token).digest('hex'));
      const hash = hashes.find((each) => each.startsWith(message.tokenHint ?? '-'));
      const proof =
        hash && createHmac('sha256', hash).update(knockStatement(this.id!, message.nonce)).digest('hex');
      return { type: 'grid', id: this.id!, proof, machineInUse: this.machinesInUse.has(message.machine) };
    }
    if (message.type !== 'hello') return undefined;
    if (message.token !== undefined && !this.tokens.has(message.token))
      return {
        type: 'error',
        code: 'unknown-token',
        message: 'This grid does not know the token.',
        retry: false,
      };
    const token = message.token === undefined ? randomUUID() : undefined;
    if (token !== undefined) this.tokens.add(token);
    return {
      type: 'welcome',
      protocol: 1,
      volunteer: { id: 1, name: 'Ada', trusted: false },
      token,
      heartbeatSeconds: 0.1,
      standing: { credit: 0, tests: 0, factors: 0, primes: 0 },
      drop: [],
      features: this.features,
    };
  }
}

export class ScriptedGrid {
  url = '';
  #socket: WebSocket | undefined;

  private constructor(public now: Personality) {}

  static async start(now = new Personality('home')): Promise<ScriptedGrid> {
    const grid = new ScriptedGrid(now);
    const server = createServer();
    const handleProtocols = (offered: Set<string>): string =>
      grid.now.id === undefined ? [...offered][0]! : KNOCK_SUBPROTOCOL;
    new WebSocketServer({ server, handleProtocols }).on('connection', (socket) => {
      const { now } = grid;
      grid.#socket = socket;
      socket.on('message', (data: Buffer, binary) => {
        if (binary) return void now.uploads.push(data);
        const answer = now.answer(workerMessageSchema.parse(JSON.parse(data.toString())));
        if (answer !== undefined) socket.send(JSON.stringify(answer));
      });
    });
    grid.url = `http://127.0.0.1:${await listen(server)}`;
    return grid;
  }

  send(message: CoordinatorMessage): void {
    this.#socket!.send(JSON.stringify(message));
  }

  /** Cuts the connection, and lets another answer at the address. */
  become(next: Personality): void {
    this.now = next;
    this.#socket?.terminate();
  }
}

export interface Rig {
  readonly settings?: Partial<Settings>;
  readonly folder?: string;
  readonly host?: Partial<Host>;
  readonly paused?: boolean;
}

/** It is stopped when the test ends. */
export async function workerFor(
  { url }: ScriptedGrid,
  engine: Calculator,
  { settings, folder = scratchFolder(), host, paused }: Rig = {},
): Promise<{ worker: Worker; folder: string; lines: string[] }> {
  const lines: string[] = [];
  const log = logInto(lines);
  const worker = await Worker.start(
    { url, ...settings },
    {
      log,
      engine,
      files: diskFiles(folder),
      dial: dialWith('none', log),
      checkpoints: { remove: removeCheckpoint, removeExcept: removeCheckpointsExcept },
      machine: { processor: 'test', kernel: 'test', speed: 1, memory: 2 ** 30 },
      conditions: () => ({ onBattery: false, busy: false }),
      randomUuid: randomUUID,
      ...host,
    },
    { paused },
  );
  onTestFinished(() => worker.stop());
  return { worker, folder, lines };
}

export async function connected(...rig: Parameters<typeof workerFor>): ReturnType<typeof workerFor> {
  const started = await workerFor(...rig);
  await until(() => started.lines.some((line) => line.startsWith('Connected')));
  return started;
}
