import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { writeAtomically } from '@prothgrid/engine/files';
import type { z } from 'zod';

/** A record is a line `prothgrid-record 1 SHA256`, a line of JSON, and any bytes. The hash covers both. */
const HEAD = /^prothgrid-record 1 ([0-9a-f]{64})$/;
const NEWLINE = 10;

export interface Stored<T> {
  readonly value: T;
  readonly bytes: Uint8Array;
}

export async function writeRecord(
  path: string,
  value: unknown,
  attachments: readonly Uint8Array[] = [],
): Promise<void> {
  const parts = [Buffer.from(`${JSON.stringify(value)}\n`), ...attachments];
  const hash = parts.reduce((partial, part) => partial.update(part), createHash('sha256')).digest('hex');
  await writeAtomically(path, [Buffer.concat([Buffer.from(`prothgrid-record 1 ${hash}\n`), ...parts])]);
}

/** Undefined if the file is missing, damaged or not of this kind. */
export async function readRecord<T>(path: string, schema: z.ZodType<T>): Promise<Stored<T> | undefined> {
  const file = await readFile(path).catch(() => Buffer.alloc(0));
  const body = file.subarray(file.indexOf(NEWLINE) + 1);
  const hash = HEAD.exec(file.toString('latin1', 0, Math.min(128, file.length - body.length - 1)))?.[1];
  if (hash !== createHash('sha256').update(body).digest('hex')) return undefined;
  const end = body.indexOf(NEWLINE);
  const parsed = schema.safeParse(JSON.parse(body.toString('utf8', 0, end)));
  return parsed.success ? { value: parsed.data, bytes: body.subarray(end + 1) } : undefined;
}
