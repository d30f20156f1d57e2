import { attention, health, type Health, type Overview, problem } from '@prothgrid/shared/api';
import { VERSION } from '@prothgrid/shared/protocol';
import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Grid } from '../../core/context.js';
import { isOutage } from '../../storage/index.js';
import { countUndelivered } from '../announcements/announcer.js';
import { PROBLEM_TYPE, problemWith } from './problems.js';
import type { SharedOverview } from './shared-overview.js';
import { countStalls } from './stalls.js';

type Sample = readonly [labels: Record<string, string>, value: number];

function addGauge(registry: Registry, name: string, help: string, value: number | readonly Sample[]): void {
  const samples: readonly Sample[] = typeof value === 'number' ? [[{}, value]] : value;
  const labelNames = Object.keys(samples[0]?.[0] ?? {});
  const gauge = new Gauge({ name: `prothgrid_${name}`, help, labelNames, registers: [registry] });
  for (const [labels, sample] of samples) gauge.set(labels, sample);
}

function byLabel(label: string, values: Readonly<Record<string, number | boolean>>): Sample[] {
  return Object.entries(values).map(([key, value]) => [{ [label]: key }, Number(value)]);
}

function addOverview(registry: Registry, overview: Overview): void {
  const { workers, jobs, backlog, searches } = overview;
  const asks = (kind: string): boolean => overview.attention.some((note) => note.kind === kind);
  const kinds = attention.shape.kind.options.filter((kind) => kind !== 'held-primes');
  const open = searches.filter(({ state }) => state === 'running' || state === 'paused');
  addGauge(registry, 'workers_online', 'Workers that are connected.', workers.online);
  addGauge(registry, 'threads_online', 'The threads of those workers.', workers.threads);
  addGauge(registry, 'jobs', 'Unfinished jobs.', byLabel('state', jobs));
  addGauge(registry, 'backlog_results', 'Results that wait for a verifier.', backlog.results);
  addGauge(registry, 'backlog_limit', 'No job is handed out while this many results wait.', backlog.limit);
  addGauge(
    registry,
    'backlog_oldest_seconds',
    'How long the oldest result has waited.',
    backlog.oldestSeconds,
  );
  addGauge(
    registry,
    'tests_per_second',
    'Verified tests, over the last minute or more.',
    overview.testsPerSecond,
  );
  addGauge(registry, 'primes', 'Published primes.', overview.primes);
  addGauge(
    registry,
    'attention',
    '1 for each kind of matter that the overview raises.',
    kinds.map((kind) => [{ kind }, Number(asks(kind))]),
  );
  addGauge(
    registry,
    'search_progress_ratio',
    "The share of an open search's candidates that is counted.",
    open.map(({ id, state, progress }) => [{ search: `${id}`, state }, progress]),
  );
}

/** Without the database only the health of the parts is known, and that is when it is most wanted. */
async function readGauges(grid: Grid, overview: SharedOverview): Promise<Registry> {
  const registry = new Registry();
  const parts = await grid.storage.health();
  addGauge(
    registry,
    'up',
    'Whether a part of the storage answers, and takes writes.',
    byLabel('part', parts),
  );
  addGauge(registry, 'build_info', 'The version of this coordinator.', [[{ version: VERSION }, 1]]);
  if (!parts.database) return registry;
  try {
    addOverview(registry, await overview.read('all'));
    addGauge(
      registry,
      'webhook_undelivered',
      'Announcements that the webhook has failed to take.',
      await countUndelivered(grid),
    );
  } catch (error) {
    if (!isOutage(error)) throw error;
  }
  return registry;
}

/** Serves /healthz and /metrics, and times the routes that are added after this. */
export function serveMonitoring(app: FastifyInstance, grid: Grid, overview: SharedOverview): void {
  const own = new Registry();
  collectDefaultMetrics({ register: own });
  const stopCounting = countStalls(own);
  app.addHook('onClose', async () => stopCounting());
  const durations = new Histogram({
    name: 'prothgrid_http_request_duration_seconds',
    help: 'The time to answer a request.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.01, 0.05, 0.2, 1, 5],
    registers: [own],
  });
  app.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    durations.observe({ method, route: routeOptions.url ?? 'none', status: statusCode }, elapsedTime / 1000);
  });

  const schema = {
    summary: 'Whether each part of the storage answers and takes writes; status 503 if one does not',
    response: { 200: health, 503: health.extend(problem.shape) },
  };
  app.get('/healthz', { schema, config: { rateLimit: false } }, async (_request, reply) => {
    const answers = Object.entries(await grid.storage.health());
    const parts: Health['parts'] = Object.fromEntries(
      answers.map(([part, isUp]) => [part, isUp ? 'up' : 'down']),
    );
    const down = answers.filter(([, isUp]) => !isUp).map(([part]) => part);
    reply.header('cache-control', 'no-store');
    if (down.length === 0) return { ok: true, parts };
    const fault = problemWith(
      503,
      `Down, or refusing writes: ${down.join(', ')}. The log has the cause. The grid goes on by itself when all is back.`,
    );
    return reply
      .code(503)
      .type(PROBLEM_TYPE)
      .send({ ...fault, ok: false, parts });
  });

  app.get('/metrics', { schema: { summary: 'Metrics for Prometheus' } }, async (_request, reply) => {
    const registry = Registry.merge([own, await readGauges(grid, overview)]);
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}
