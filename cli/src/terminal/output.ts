import { once } from 'node:events';

/** Writes results to standard output, and waits while a slow reader catches up. */
export async function write(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, 'drain');
}

export function print(line: string): Promise<void> {
  return write(`${line}\n`);
}

/** One line of JSON. A bigint becomes a decimal string. */
export function printJson(value: unknown): Promise<void> {
  return print(JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? `${item}` : item)));
}

let liveLines = 0;

/** Draws lines at the foot of a terminal, in place of those that it drew last. Elsewhere it does nothing. */
export function showLive(lines: readonly string[]): void {
  if (!process.stderr.isTTY || liveLines + lines.length === 0) return;
  const up = liveLines > 1 ? `\u001b[${liveLines - 1}A` : '';
  const width = (process.stderr.columns || 80) - 1;
  process.stderr.write(`${up}\r\u001b[J${lines.map((line) => line.slice(0, width)).join('\n')}`);
  liveLines = lines.length;
}

/** Writes a line for people to standard error. */
export function tell(line: string): void {
  showLive([]);
  process.stderr.write(`${line}\n`);
}

/** Text with its control characters escaped, so that it can neither forge a line nor steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Rows as aligned columns. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  return cells
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
