/** The database's files. A marker stands beside them until they are whole, so a first start may be killed. */
import fs from 'node:fs';
import { open, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';

const SYNCS_AT_ONCE = 16;

function markerOf(folder: string): string {
  return `${folder}.unfinished`;
}

/** Makes the names in a folder durable. Windows does that by itself, and cannot open a folder. */
export function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function holdsDatabase(folder: string): boolean {
  return !fs.existsSync(markerOf(folder)) && fs.existsSync(folder) && fs.readdirSync(folder).length > 0;
}

export function beginCreation(folder: string): void {
  fs.writeFileSync(markerOf(folder), '');
  syncFolder(dirname(folder));
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { mode: 0o700 });
}

export async function finishCreation(folder: string): Promise<void> {
  const paths = (await readdir(folder, { recursive: true })).map((name) => join(folder, name));
  const syncRest = async (): Promise<void> => {
    for (let path = paths.pop(); path !== undefined; path = paths.pop()) {
      if (fs.statSync(path).isDirectory()) {
        syncFolder(path);
      } else {
        const file = await open(path, 'r+');
        await file.sync().finally(() => file.close());
      }
    }
  };
  await Promise.all(Array.from({ length: SYNCS_AT_ONCE }, syncRest));
  syncFolder(folder);
  fs.rmSync(markerOf(folder));
  syncFolder(dirname(folder));
}
