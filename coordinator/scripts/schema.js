/** The schema and its migrations as they stand in prisma/, and the SQL between two schemas. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { join } from 'node:path';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';

export const SCHEMA = fileURLToPath(new URL('../../prisma/schema.prisma', import.meta.url));
export const MIGRATIONS = fileURLToPath(new URL('../../prisma/migrations', import.meta.url));

/** Oldest first. */
export function readMigrations() {
  return (existsSync(MIGRATIONS) ? readdirSync(MIGRATIONS, { withFileTypes: true }) : [])
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort()
    .map((name) => ({ name, sql: readFileSync(join(MIGRATIONS, name, 'migration.sql'), 'utf8') }));
}

let schemaEngine;

/** The package expects a bundler to link its WebAssembly, and can be linked only once. */
async function loadSchemaEngine() {
  const entry = import.meta.resolve('@prisma/schema-engine-wasm/schema_engine_bg');
  const glue = await import(entry);
  const bytes = readFileSync(new URL('schema_engine_bg.wasm', entry));
  const { instance } = await WebAssembly.instantiate(bytes, { './schema_engine_bg.js': glue });
  glue.__wbg_set_wasm(instance.exports);
  /** @type {() => void} */ (instance.exports.__wbindgen_start)();
  return glue.SchemaEngine;
}

/** The engine insists on a connection, though a diff between texts needs only its dialect. */
function offlineDriver() {
  const dialect = { provider: 'postgres', adapterName: 'offline' };
  const connection = {
    ...dialect,
    queryRaw: async () => ({ columnNames: [], columnTypes: [], rows: [] }),
    executeRaw: async () => 0,
    executeScript: async () => {},
    getConnectionInfo: () => ({ schemaName: 'public', supportsRelationJoins: true }),
    dispose: async () => {},
  };
  const connect = async () => connection;
  // @ts-expect-error A diff starts no transaction, so this connection has no method for one.
  return bindMigrationAwareSqlAdapterFactory({ ...dialect, connect, connectToShadowDb: connect });
}

/** The SQL that leads from one schema text (or from an empty database) to another; '' if they agree. */
export async function diffSchemas(from, to) {
  const target = (content) => ({ tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] });
  const SchemaEngine = await (schemaEngine ??= loadSchemaEngine());
  const engine = await SchemaEngine.new({ datamodels: [['schema.prisma', to]] }, () => {}, offlineDriver());
  const { exitCode, stdout } = await engine.diff({
    from: from === undefined ? { tag: 'empty' } : target(from),
    to: target(to),
    script: true,
    exitCode: true,
    filters: { externalTables: [], externalEnums: [] },
  });
  return exitCode === 0 ? '' : stdout;
}
