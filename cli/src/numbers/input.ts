import { stat } from 'node:fs/promises';
import { addAbortSignal, Readable } from 'node:stream';
import { openInput } from '../options/input.js';

export interface SizedInput {
  readonly chunks: Readable & AsyncIterable<Uint8Array>;
  /** Known only for a regular file, which can also be opened again. */
  readonly size: number | undefined;
}

/** Opens a file that the user named. The signal ends a read that is waiting. */
export async function openSizedInput(path: string, signal: AbortSignal): Promise<SizedInput> {
  const source = await openInput(path);
  const stats = path === '-' ? undefined : await stat(path);
  const chunks = addAbortSignal(signal, source instanceof Readable ? source : Readable.from(source));
  return { chunks, size: stats?.isFile() ? stats.size : undefined };
}
