import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import type { Grid } from '../../core/context.js';
import { isWorkUnderWay } from '../../views/workers.js';
import { clientAddress } from '../client-address.js';
import { Budget, type Terms, type Turn } from './budget.js';
import type { Download, Pacer } from './downloads.js';
import { MAX_JSON_BYTES } from './problems.js';

const PATIENCE = { patienceMs: 20_000 };

/** Pages wait behind no bulk work, and the dashboard's files and /metrics behind no database. */
const TERMS = {
  /** Every request pays a toll for being taken in and sent off. */
  door: {
    each: { share: 0.02, burstMs: 300 },
    all: { share: 0.03, burstMs: 500 },
    mostWaiting: 64,
    spared: 8,
    ...PATIENCE,
  },
  reads: {
    each: { share: 0.06, burstMs: 1500 },
    all: { share: 0.07, burstMs: 1500 },
    mostWaiting: 32,
    spared: 8,
    ...PATIENCE,
  },
  bulk: {
    each: { share: 0.04, burstMs: 1000 },
    all: { share: 0.04, burstMs: 1000 },
    mostWaiting: 8,
    spared: 0,
    ...PATIENCE,
  },
} as const satisfies Record<string, Terms>;

/** No page of the dashboard asks for more items than this at once, or has a longer address. */
const ORDINARY = { limit: 100, characters: 1000 };

/** About what Node takes over a request apart from its handler, over a file or the metrics, and to parse a body. */
const TOLL_MS = { request: 0.3, document: 2, fullBody: 3 };
/** While no worker has anything to do, there is no one to yield to. */
const IDLE_PRICE = 0.05;
/** While work is under way and the coordinator's thread is this busy, each pause of it also holds up their results in the database. */
const PRESSED = { utilization: 0.5, price: 3 };
const PRESENCE_MS = 1000;
/** When time is short, visitors who ask the same within this long get one answer. */
const SHARED_MS = 2000;
const MOST_SHARED_BYTES = 16_000_000;
const IPV6_GROUPS = 8;

function tollOf({ url = '', headers }: IncomingMessage): number {
  const isRead = url.startsWith('/healthz') || (url.startsWith('/api/') && !/openapi|\/live/.test(url));
  const bytes =
    headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : MAX_JSON_BYTES;
  return (
    (isRead ? TOLL_MS.request : TOLL_MS.document) + TOLL_MS.fullBody * Math.min(1, bytes / MAX_JSON_BYTES)
  );
}

/** One subscriber has a whole IPv6 /64 to choose addresses from. */
export function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(IPV6_GROUPS - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, IPV6_GROUPS / 2)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}

/** What a visitor is charged for each millisecond, given the share of the time in which the thread is busy. */
export function demandFor(hasWorkers: boolean, utilization: number): number {
  if (!hasWorkers) return IDLE_PRICE;
  return utilization > PRESSED.utilization ? PRESSED.price : 1;
}

/** Keeps all that is done for anonymous clients to a small share of the coordinator's time. */
export class PublicShare {
  readonly #price = (): number => this.#demand / this.grid.settings.publicTime;
  readonly #door = new Budget(TERMS.door, this.#price);
  readonly #reads = new Budget(TERMS.reads, this.#price);
  readonly #bulk = new Budget(TERMS.bulk, this.#price);
  readonly #answers = new LRUCache<string, string>({
    ttl: SHARED_MS,
    maxSize: MOST_SHARED_BYTES,
    sizeCalculation: (text, url) => text.length + url.length,
  });
  #demand = 1;
  #loop = performance.eventLoopUtilization();
  #lookAgainAt = 0;

  constructor(private readonly grid: Grid) {}

  /** Resolves once a request may be taken in. */
  admit(request: IncomingMessage): Promise<void> {
    const turn = this.#turnOf(request);
    // A proxy's health check may share its address with every visitor.
    const address = request.url === '/healthz' ? `${turn.address} health` : turn.address;
    return this.#door.spend({ ...turn, address, tollMs: tollOf(request) }, () => Promise.resolve());
  }

  read<Result>(request: FastifyRequest, work: () => Promise<Result>): Promise<Result> {
    this.#lookForWorkers();
    return this.#budgetOf(request).spend(this.#turnOf(request.raw), work);
  }

  async answer(request: FastifyRequest, write: () => Promise<string>): Promise<string> {
    if (this.#budgetOf(request) === this.#bulk) return this.read(request, write);
    const { url, raw } = request;
    const shared = (): string | undefined =>
      this.#reads.isTight(this.#turnOf(raw).address) ? this.#answers.get(url) : undefined;
    const afresh = async (): Promise<string> => {
      const text = await write();
      this.#answers.set(url, text);
      return text;
    };
    // Another visitor may have had the answer by the time that this one's turn comes.
    return shared() ?? this.read(request, async () => shared() ?? afresh());
  }

  /** A download that has begun is slowed, and never refused. A small file is done with its first chunk. */
  pacerOf(request: FastifyRequest, { costly = false, isStream = costly }: Download): Pacer {
    return (work, isFirst, signal) => {
      if (!isStream) return isFirst ? this.read(request, work) : work();
      this.#lookForWorkers();
      return this.#bulk.spend({ ...this.#turnOf(request.raw), patient: isFirst ? undefined : signal }, work);
    };
  }

  /** After a write, so that whoever made it sees it. */
  forget(): void {
    this.#answers.clear();
  }

  #budgetOf({ method, url, query }: FastifyRequest): Budget {
    const { limit = 0 } = query as { limit?: number };
    const isOrdinary = method !== 'POST' && limit <= ORDINARY.limit && url.length <= ORDINARY.characters;
    return isOrdinary ? this.#reads : this.#bulk;
  }

  #turnOf(request: IncomingMessage): Turn {
    const address = networkOf(clientAddress(request, this.grid.settings.trustProxy));
    return { address, isGone: () => request.socket.destroyed };
  }

  #lookForWorkers(): void {
    if (performance.now() < this.#lookAgainAt) return;
    this.#lookAgainAt = Infinity;
    void isWorkUnderWay(this.grid)
      .catch(() => false)
      .then((hasWorkers) => {
        const { utilization } = performance.eventLoopUtilization(this.#loop);
        this.#loop = performance.eventLoopUtilization();
        this.#demand = demandFor(hasWorkers, utilization);
        this.#lookAgainAt = performance.now() + PRESENCE_MS;
      });
  }
}
