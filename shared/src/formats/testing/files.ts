import { formatCandidate } from '../../numbers/index.js';
import { cellReader, cellsOf } from '../../regions/index.js';
import { type CandidateRow, type PackedRegion, readCandidates, type Source, textOf } from '../index.js';

/** The file, cut into chunks of `size` bytes. */
export function sourceOf(file: string | Uint8Array, size = 2 ** 20): Source {
  const bytes = Buffer.from(file);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

export async function rowsOf<Row>(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of batches) rows.push(...batch);
  return rows;
}

export async function written(chunks: AsyncIterable<string>): Promise<string> {
  let text = '';
  for await (const chunk of chunks) text += chunk;
  return text;
}

/** A candidate by its own name; any other row as `other` and its text. */
export function nameOf(row: CandidateRow): string {
  return row.candidate === undefined ? `other ${textOf(row)}` : formatCandidate(row.candidate);
}

export async function namesIn(file: string | Uint8Array, chunkSize?: number): Promise<string[]> {
  return (await rowsOf(readCandidates(sourceOf(file, chunkSize)))).map(nameOf);
}

export function membersOf(parts: readonly PackedRegion[]): string[] {
  return parts.flatMap(({ region, members }) =>
    [...cellsOf(members)].map(cellReader(region)).map(formatCandidate),
  );
}
