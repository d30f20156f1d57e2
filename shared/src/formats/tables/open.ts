import { type Form, PROTH } from '../../numbers/index.js';
import { withoutComment } from '../text/lines.js';
import type { Opened, Opening } from '../text/reader.js';
import { bFile, K_LINE, kTable } from './exponents.js';
import { commentedHeader, headerOf } from './header.js';
import { jsonLines } from './json-lines.js';
import { formReader } from './named-form.js';
import { PRIME_PAGES_HEADER, primePages } from './prime-pages.js';
import { type EmitRecord, Table } from './table.js';

export type TableFormat = 'table' | 'k-table' | 'json-lines' | 'b-file' | 'prime-pages';

type OpenedTable = Opened & { readonly format: TableFormat };

/** The formats whose first line is already a row. */
function openedByRow(
  { text, verbatim, comments }: Opening,
  emit: EmitRecord,
  formAt: (line: number) => Form,
): OpenedTable | undefined {
  if (/^\{\s*"/.test(text)) return { format: 'json-lines', section: jsonLines(emit) };
  if (K_LINE.test(text)) return { format: 'k-table', section: kTable(emit, formAt) };
  const header = /\d/.test(text) ? commentedHeader(comments, verbatim) : undefined;
  if (header !== undefined) return { format: 'table', section: new Table(header, emit, formAt) };
  const section = /^\d+\s+\d+$/.test(withoutComment(text)) ? bFile(comments, emit) : undefined;
  return section && { format: 'b-file', section };
}

/** The table that starts at this line, if one does. Candidates and known primes come in the same tables. */
export function openTable(
  opening: Opening,
  emit: EmitRecord,
  assumed: Form = PROTH,
): OpenedTable | undefined {
  if (PRIME_PAGES_HEADER.test(opening.text))
    return { format: 'prime-pages', section: primePages(emit, opening.remarks) };
  const formAt = formReader(opening, assumed);
  const header = opening.text.startsWith('{') ? undefined : headerOf(opening.verbatim);
  if (header !== undefined) return { format: 'table', section: new Table(header, emit, formAt) };
  const opened = openedByRow(opening, emit, formAt);
  return opened && { ...opened, isRow: true };
}
