import { randomUUID } from 'node:crypto';
import { type IQueueBackend, type JobProgress, Queue, Worker } from 'bullmq';
import type { Broker } from './broker.js';

export type Offer = {
  id: string;
  /** Lower goes first; 0 if left out. Rounded, and held within ±1,000,000. */
  priority?: number;
};

/** Delivers ids, at least once. The database holds the jobs, and can offer them all again at any time. */
export type JobQueue = {
  /** An id that is waiting already keeps its place. */
  offer(items: readonly Offer[]): Promise<void>;
  /** Removes and returns the first id, by priority and then by age. It never waits for one. */
  take(): Promise<string | undefined>;
  /** How many ids are waiting. */
  size(): Promise<number>;
};

const PRIORITY_BOUND = 1_000_000;
const OFFERS_AT_ONCE = 500;
/** An entry is active only for the two calls of a `take`. One that stays so has lost its process. */
const STALL_MS = 5000;
/** No one reads BullMQ's events, but they cannot be turned off. */
const EVENTS = { events: { maxLen: 1 } };

type Ends = {
  producer: Queue<string, null, string, string, null, string, IQueueBackend, object>;
  consumer: Worker<string, null, string, IQueueBackend, JobProgress, object>;
  stallTimer: NodeJS.Timeout;
};

function entryOf({ id, priority = 0 }: Offer): Parameters<Ends['producer']['addBulk']>[0][number] {
  const bounded = Math.max(-PRIORITY_BOUND, Math.min(PRIORITY_BOUND, Math.round(priority)));
  // BullMQ refuses an id that is an integer or holds a colon, and its priorities begin at 1.
  const opts = { jobId: `id-${encodeURIComponent(id)}`, priority: bounded + PRIORITY_BOUND + 1 };
  return { name: 'job', data: id, opts: { ...opts, removeOnComplete: true } };
}

export class BullQueue implements JobQueue {
  private ends: Promise<Ends> | undefined;
  private offersSinceSetup = 0;

  constructor(
    private readonly name: string,
    private readonly broker: Broker,
  ) {}

  async offer(items: readonly Offer[]): Promise<void> {
    if (items.length === 0) return;
    const { producer } = await this.open();
    for (let start = 0; start < items.length; start += OFFERS_AT_ONCE)
      await producer.addBulk(items.slice(start, start + OFFERS_AT_ONCE).map(entryOf));
    this.offersSinceSetup += items.length;
    if (this.offersSinceSetup >= OFFERS_AT_ONCE) {
      // A Redis that was wiped has forgotten the limit on events.
      this.offersSinceSetup = 0;
      await producer.getBackend().setQueueMeta(producer.metaValues);
    }
  }

  async take(): Promise<string | undefined> {
    const { consumer } = await this.open();
    const token = randomUUID();
    const entry = await consumer.getNextJob(token, { block: false });
    // If this fails, the entry was wiped or will come back as stalled. Either way the id is ours to deliver.
    await entry?.moveToCompleted(null, token, false).catch(() => {});
    return entry?.data;
  }

  async size(): Promise<number> {
    return (await this.open()).producer.getJobCountByTypes('waiting', 'prioritized');
  }

  async close(): Promise<void> {
    await this.ends?.then(closeEnds, () => {});
  }

  /** BullMQ remembers a start that failed, so after one the next call begins anew. */
  private open(): Promise<Ends> {
    return (this.ends ??= openEnds(this.name, this.broker).catch((error: unknown) => {
      this.ends = undefined;
      throw error;
    }));
  }
}

async function openEnds(name: string, broker: Broker): Promise<Ends> {
  const key = encodeURIComponent(name);
  const createBackend = broker.createBackend.bind(broker);
  const stalls = { lockDuration: STALL_MS, stalledInterval: STALL_MS / 2, maxStalledCount: 2 ** 30 };
  // The worker's own timer would keep the process alive for seconds after a close during an outage.
  const recoverStalled = (): void =>
    void ends.consumer
      .getBackend()
      .moveStalledJobsToWait()
      .catch(() => {});
  const ends: Ends = {
    producer: new Queue(key, { connection: {}, streams: EVENTS }, createBackend),
    consumer: new Worker(key, null, { connection: {}, autorun: false, ...stalls }, createBackend),
    stallTimer: setInterval(recoverStalled, STALL_MS).unref(),
  };
  // Calls report their own failures, and the broker logs an outage.
  ends.producer.on('error', () => {});
  ends.consumer.on('error', () => {});
  try {
    await Promise.all([ends.producer.waitUntilReady(), ends.consumer.waitUntilReady()]);
    recoverStalled();
    return ends;
  } catch (error) {
    await closeEnds(ends);
    throw error;
  }
}

async function closeEnds({ producer, consumer, stallTimer }: Ends): Promise<void> {
  clearInterval(stallTimer);
  await Promise.allSettled([producer.close(), consumer.close(true)]);
}
