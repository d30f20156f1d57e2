import { print, printJson } from './output.js';

export interface Served {
  readonly url: string;
  readonly publicUrl: string | undefined;
  readonly host: string;
  readonly storage: 'embedded' | 'postgres' | 'redis';
  readonly data: string;
  /** Absent where the token came from the environment. */
  readonly tokenFile: string | undefined;
}

/** Says where a coordinator is, and how to join it. */
export function printBanner(served: Served, json = false): Promise<void> {
  const { url, publicUrl, host, storage, data, tokenFile } = served;
  if (json) return printJson({ url, storage, data, tokenFile });
  const kept = { embedded: `embedded, in ${data}`, postgres: 'Postgres', redis: 'Postgres and Redis' }[
    storage
  ];
  const lines = [
    `prothgrid is running at ${url}`,
    `  Join:         prothgrid worker ${publicUrl ?? url}`,
    `  Add a search: prothgrid search add --k 101..199 --n 1..50000 --server ${url}`,
    `  Admin token:  ${tokenFile ?? 'PROTHGRID_ADMIN_TOKEN'}`,
    `  Storage:      ${kept}`,
  ];
  if (host === '127.0.0.1' && publicUrl === undefined)
    lines.push('Only this machine can connect. Start with --host 0.0.0.0 to let others join.');
  return print(lines.join('\n'));
}
