/**
 * Preloaded into PGlite's thread. In the folder WATCHED_DISK, it appends each write to and sync of Postgres's
 * log to `calls`. While the file `full` is there, the disk is full: no file can grow.
 */
const fs = require('node:fs');

const { openSync, writeSync, fsyncSync } = fs;
const calls = openSync(`${process.env.WATCHED_DISK}/calls`, 'a');
const full = `${process.env.WATCHED_DISK}/full`;
const paths = new Map();

function record(call, descriptor) {
  if (paths.get(descriptor)?.includes('pg_wal')) writeSync(calls, `${call}\n`);
}

fs.openSync = (path, ...rest) => {
  const descriptor = openSync(path, ...rest);
  paths.set(descriptor, String(path));
  return descriptor;
};

fs.writeSync = (descriptor, bytes, offset, length, position) => {
  if (
    fs.existsSync(full) &&
    (position ?? Infinity) + (length ?? bytes.length) > fs.fstatSync(descriptor).size
  )
    throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
  record('write', descriptor);
  return writeSync(descriptor, bytes, offset, length, position);
};

fs.fsyncSync = (descriptor) => {
  fsyncSync(descriptor);
  record('sync', descriptor);
};
