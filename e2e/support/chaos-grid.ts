/** A grid on real Redis and Postgres, and the faults that can be done to it. */
import { until } from './cli.js';
import { startFaultyStorage } from './faulty-storage.js';
import { ADDRESS, type TestGrid } from './grid.js';
import { type Line, Relay } from './relay.js';
import { Service } from './service.js';

/** The least that a coordinator gives to each of two threads, however little it is asked to. */
export const JOB_SECONDS = 0.08;

export interface Fault {
  /** How many of it each round has. Those that start a process cost the most. */
  readonly weight: number;
  /** It strikes the worker, the connection or the coordinator of that line, or else what all of them share. */
  readonly deal: (line: Line<TestGrid>) => unknown;
}

export interface ChaosGrid {
  readonly relay: Relay<TestGrid>;
  readonly databaseUrl: string;
  readonly faults: Record<string, Fault>;
  /** Asks the coordinators in turn until one answers. */
  readonly ask: <T>(what: string, question: (api: TestGrid) => Promise<T>) => Promise<NonNullable<T>>;
  /** Returns all that the processes logged. */
  stop(): Promise<string>;
}

/** Two coordinators behind a relay, with one trusted worker and one stranger. */
export async function startChaosGrid(): Promise<ChaosGrid> {
  const storage = await startFaultyStorage();
  const { databaseUrl } = storage;
  const env = { ...storage.env, PROTHGRID_JOB_SECONDS: `${JOB_SECONDS}` };
  const coordinators = [0, 1].map(() => new Service(['coordinator', '--port', '0'], { env }));
  const inTurn = (): (() => TestGrid | undefined) => {
    let turn = 0;
    return () => {
      const up = coordinators.flatMap(({ api }) => api ?? []);
      return up[turn++ % up.length];
    };
  };
  const [forWorker, forTest] = [inTurn(), inTurn()];
  const ask: ChaosGrid['ask'] = (what, question) => until(what, () => question(forTest()!));

  const relay = await Relay.start(() => until('a coordinator', forWorker));
  const { token } = await ask('a token', (api) => api.call('enrol', { body: { name: 'trusted' } }));
  const startWorker = (name: string, ...more: string[]): [string, Service] => [
    name,
    new Service(['worker', relay.url, '--checkpoint-seconds', '0.1', '--name', name, ...more]),
  ];
  const workers = new Map([startWorker('trusted', '--token', token), startWorker('stranger')]);
  const services = [...coordinators, ...workers.values()];
  await Promise.all([
    ...coordinators.map(({ process }) => process.printed(ADDRESS)),
    ...[...workers.values()].map(({ process }) => process.printed(/Connected as/)),
  ]);

  const faults: ChaosGrid['faults'] = {
    'cut a connection': { weight: 3, deal: (line) => line.cut() },
    'kill a worker': { weight: 2, deal: ({ name }) => workers.get(name!)!.process.stop('SIGKILL') },
    'kill a coordinator': { weight: 1, deal: ({ to }) => to.process.stop('SIGKILL') },
    ...storage.faults,
  };
  return {
    relay,
    databaseUrl,
    faults,
    ask,
    async stop() {
      await Promise.all(services.map((service) => service.stop()));
      relay.stop();
      return services.map(({ log }) => log).join('');
    },
  };
}
