/** A worker that a test steers message by message, to say what the real one never would. */
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { leastNonResidue } from '@prothgrid/shared/methods';
import type { Candidate } from '@prothgrid/shared/numbers';
import {
  type CoordinatorMessage,
  type Hello,
  type Job,
  PROOF_FRAME_BYTES,
  PROTOCOL_VERSION,
  WORKER_PATH,
} from '@prothgrid/shared/protocol';
import type { Performed } from '@prothgrid/worker/jobs';
import { WebSocket } from 'ws';
import { until } from './cli.js';

type Message<Type> = Extract<CoordinatorMessage, { type: Type }>;

export type HelloFields = Partial<Omit<Hello, 'machine'>> & { readonly machine?: Partial<Hello['machine']> };

export function helloOf({ machine, ...fields }: HelloFields = {}): Hello {
  return {
    type: 'hello',
    protocol: PROTOCOL_VERSION,
    version: 'test',
    holding: [],
    ...fields,
    machine: {
      id: randomUUID(),
      processor: 'test',
      kernel: 'test',
      threads: 1,
      memory: 2 ** 32,
      speed: 1,
      duty: 1,
      ...machine,
    },
  };
}

export function socketTo(url: string): WebSocket {
  return new WebSocket(url.replace(/^http/, 'ws') + WORKER_PATH);
}

export class Client {
  readonly socket: WebSocket;
  /** Messages that `next` has not yet taken. */
  readonly inbox: CoordinatorMessage[] = [];
  readonly closed: Promise<number>;

  constructor(url: string) {
    this.socket = socketTo(url).on('error', () => {});
    this.socket.on('message', (data: Buffer) =>
      this.inbox.push(JSON.parse(data.toString()) as CoordinatorMessage),
    );
    this.closed = new Promise((resolve) => this.socket.on('close', resolve));
  }

  static async open(url: string): Promise<Client> {
    const client = new Client(url);
    await once(client.socket, 'open');
    return client;
  }

  static async join(url: string, fields?: HelloFields): Promise<Client & { welcome: Message<'welcome'> }> {
    const client = await Client.open(url);
    client.send(helloOf(fields));
    return Object.assign(client, { welcome: await client.next('welcome') });
  }

  send(message: unknown): void {
    this.socket.send(JSON.stringify(message));
  }

  /** Takes the first message of one of these types, waiting for it if need be. */
  async next<Type extends CoordinatorMessage['type']>(...types: Type[]): Promise<Message<Type>> {
    const find = (): number => this.inbox.findIndex(({ type }) => types.includes(type as Type));
    await until(types.join(' or '), () => find() >= 0 || this.socket.readyState === WebSocket.CLOSED);
    if (find() < 0)
      throw new Error(`Closed before any ${types.join(' or ')}: ${JSON.stringify(this.inbox).slice(0, 500)}`);
    return this.inbox.splice(find(), 1)[0] as Message<Type>;
  }

  /** Takes one job beside those that it holds, and asks for no more. */
  async take(held = 0): Promise<Job> {
    this.send({ type: 'ready', slots: held + 1 });
    const { job } = await this.next('job');
    this.send({ type: 'ready', slots: 0 });
    return job;
  }

  /** Sends a result as it is. */
  async submit(job: string, { result, proofs }: Performed): Promise<Message<'ack'>> {
    this.send({ type: 'result', job, result });
    const answer = await this.next('upload', 'ack');
    if (answer.type === 'ack') return answer;
    const bytes = Buffer.concat(proofs);
    for (let at = 0; at < bytes.length; at += PROOF_FRAME_BYTES)
      this.socket.send(bytes.subarray(at, at + PROOF_FRAME_BYTES));
    return this.next('ack');
  }

  async close(): Promise<void> {
    this.socket.terminate();
    await this.closed;
  }
}

export function hashOf(proofs: readonly Uint8Array[]): string | undefined {
  return proofs.length === 0 ? undefined : createHash('sha256').update(Buffer.concat(proofs)).digest('hex');
}

export function baseOf(candidate: Candidate): number {
  const least = leastNonResidue(candidate);
  if (least.kind !== 'base') throw new Error('The candidate has no small non-residue.');
  return least.base;
}
