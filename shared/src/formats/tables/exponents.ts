import { InputError } from '../../errors/index.js';
import { formatSequence, quote } from '../../notation/index.js';
import type { Form } from '../../numbers/index.js';
import { rowInForm } from '../candidates/row.js';
import { parseTemplate } from '../candidates/template.js';
import { withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';
import type { EmitRecord } from './table.js';

/** The start of a line of the classic table. A time of day, as in a title, is none. */
export const K_LINE = /^(?!\d\d?:\d\d(?::|$))(?:k\s?=\s?)?(\d+)\s*:/i;

/** The classic table of `k: n n n`. A line with no k carries on the one above. */
export function kTable(emit: EmitRecord, formAt: (line: number) => Form): Section {
  let k = 0n;
  return {
    read(text, line) {
      const [start = '', digits] = /^(?:k\s?=\s?)?(\d+)\s*:/i.exec(text) ?? [];
      if (digits !== undefined) k = BigInt(digits);
      // A bracket at the end says how far the search went, and is no prime.
      const list = withoutComment(text.slice(start.length)).replace(/\[[^[\]]*\]$/, '');
      const unclear = /(?:^|\s)\d{1,3}(?:,\d{3})+(?:,?\s|$)/.exec(list)?.[0].trim();
      if (unclear !== undefined) {
        throw new InputError(
          `${quote(unclear)} may be one n or several. Part them with spaces, and mark no thousands.`,
        );
      }
      for (const n of list.match(/[^\s,;]+/g) ?? []) {
        if (!/^\d+$/.test(n))
          throw new InputError(`${quote(n)} is not an n. Write each line like 3: 1 2 5 6.`);
        emit(rowInForm(k, BigInt(n), formAt(line), line));
      }
    },
  };
}

/** A b-file holds only exponents, so ours names the sequence in a comment. */
export function bFileComment(k: bigint | 'n', form: Form): string {
  return `# Numbers n such that ${formatSequence(form, k)} is prime.`;
}

/** As the OEIS names a sequence, with any letter: `Numbers k such that 3*2^k + 1 is prime.` */
const SEQUENCE_NAME = /\b([a-z])\s+such\s+that\s+([\da-z\s*^+\-()]{1,200}?)\s+is\s+(?:a\s+)?prime/i;

/** The section for an OEIS b-file, if a comment or a title names its sequence. */
export function bFile(comments: readonly string[], emit: EmitRecord): Section | undefined {
  const [, letter, form] = SEQUENCE_NAME.exec(comments.join(' ').replace(/\s+/g, ' ')) ?? [];
  if (form === undefined) return undefined;
  const template = parseTemplate(form.replace(new RegExp(`${letter}`, 'gi'), '$$a'));
  return {
    read(text, line) {
      const term = /^\d+\s+(\d+)$/.exec(withoutComment(text))?.[1];
      if (term === undefined)
        throw new InputError(`${quote(text)} is no line of a b-file. Give an index and an n.`);
      emit(template.rowOf([BigInt(term)], line));
    },
  };
}
