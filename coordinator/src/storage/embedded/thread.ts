/** The worker thread that runs PGlite. It answers each request (bytes of the wire protocol) with one reply. */
import fs from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { type Extension, PGlite } from '@electric-sql/pglite';
import { messageOf, present } from '@prothgrid/shared/errors';
import { syncFolder } from './folder.js';
import { fatalErrorIn } from './wire.js';

export type ThreadData = { folder: string; isNew: boolean };
export type ThreadRequest = Uint8Array | 'close';
export type ThreadReply = { bytes: Uint8Array } | { failure: string } | 'ready';

/** The internals of Emscripten that a real fsync needs. PGlite's version is pinned for their sake. */
type Stream = { nfd?: number; node: unknown };
type NodeFs = {
  stream_ops: { fsync?: (stream: Stream) => number };
  realPath(node: unknown): string;
  tryFSOperation(operation: () => void): void;
};

const TEMPLATE = new URL('../../template.tar.gz', import.meta.url);
const WASI_ENOSPC = 51;
const SETTINGS = [
  // Emscripten's fdatasync does nothing, and has no hook.
  'wal_sync_method=fsync',
  'min_wal_size=8MB',
  'max_wal_size=64MB',
  'shared_buffers=64MB',
];

const port = present(parentPort);
const { folder, isNew } = workerData as ThreadData;

function reply(message: ThreadReply): void {
  port.postMessage(message);
}

/** PGlite would carry on after a PANIC, and could then acknowledge what it has not written. */
function fail(failure: string): never {
  reply({ failure });
  process.exit(1);
}

/** Emscripten's file errors are no Errors, and have only a number. */
function describe(error: unknown): string {
  if (error instanceof Error || typeof error !== 'object' || error === null || !('errno' in error))
    return messageOf(error);
  return error.errno === WASI_ENOSPC ? 'No space left on device' : `file error ${String(error.errno)}`;
}

/** Off during a first start, after which the whole folder is synced at once. */
let isSyncing = !isNew;

function addFsync({ NODEFS }: { NODEFS: NodeFs }): void {
  NODEFS.stream_ops.fsync = ({ nfd, node }) => {
    if (isSyncing)
      NODEFS.tryFSOperation(() =>
        nfd === undefined ? syncFolder(NODEFS.realPath(node)) : fs.fsyncSync(nfd),
      );
    return 0;
  };
}

const durability: Extension = {
  name: 'durability',
  setup: async (_database, options: { preRun: unknown[] }) => ({
    emscriptenOpts: { ...options, preRun: [...options.preRun, addFsync] },
  }),
};

function watchLog(line: string): boolean {
  const fatal = /\b(?:PANIC|FATAL): +(.*)/.exec(line)?.[1];
  if (fatal !== undefined) fail(fatal);
  return false;
}

const database = await PGlite.create({
  dataDir: `file://${folder}`,
  extensions: { durability },
  startParams: [
    ...PGlite.defaultStartParams.filter((flag) => flag !== '-F'),
    ...SETTINGS.flatMap((setting) => ['-c', setting]),
  ],
  onStderr: watchLog,
  ...(isNew && { loadDataDir: new Blob([fs.readFileSync(TEMPLATE)], { type: 'application/x-gzip' }) }),
}).catch((error: unknown) => fail(describe(error)));
isSyncing = true;

async function serve(request: ThreadRequest): Promise<void> {
  if (request === 'close') {
    await database.close();
    process.exit(0);
  }
  const parts: Uint8Array[] = [];
  await database.execProtocolRawStream(request, {
    syncToFs: false,
    onRawData: (part) => parts.push(part.slice()),
  });
  const bytes = Buffer.concat(parts);
  const fatal = fatalErrorIn(bytes);
  if (fatal !== undefined) fail(fatal);
  reply({ bytes });
}

port.on('message', (request: ThreadRequest) => {
  serve(request).catch((error: unknown) => fail(describe(error)));
});
reply('ready');
