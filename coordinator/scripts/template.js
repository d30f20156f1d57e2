/** Writes the empty database that a new data folder is copied from, which spares each first start an initdb. */
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const template = new URL('../dist/template.tar.gz', import.meta.url);
const stamp = new URL('../dist/template.versions', import.meta.url);
const { dependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const versions = `${dependencies['@electric-sql/pglite']} ${dependencies.bullmq}`;

if (!existsSync(template) || !existsSync(stamp) || readFileSync(stamp, 'utf8') !== versions) {
  const { PGlite } = await import('@electric-sql/pglite');
  const { runMigrations } = await import('bullmq');
  const database = await PGlite.create({ initDbStartParams: ['--wal-segsize=1'] });
  await runMigrations({
    query: async (sql, values) =>
      // @ts-expect-error PGlite types its rows otherwise than node-postgres does; they are the same.
      values ? database.query(sql, [...values]) : (await database.exec(sql)).at(-1),
  });
  // Two thirds of the files belong to databases that only CREATE DATABASE reads.
  for (const name of ['template0', 'template1']) {
    await database.exec(`ALTER DATABASE ${name} IS_TEMPLATE false`);
    await database.exec(`DROP DATABASE ${name}`);
  }
  await database.exec('CHECKPOINT');
  const archive = await database.dumpDataDir('gzip');
  await database.close();

  const partial = new URL(`${template.href}.partial`);
  mkdirSync(new URL('.', template), { recursive: true });
  writeFileSync(partial, new Uint8Array(await archive.arrayBuffer()));
  renameSync(partial, template);
  writeFileSync(stamp, versions);
}
