import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import { type Form, PROTH } from '../../numbers/index.js';
import { withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';
import type { Remarks } from '../text/remarks.js';
import { type CandidateRow, rowInForm } from './row.js';
import { parseTemplate, type Template } from './template.js';
import { readValues } from './values.js';

type Emit = (row: CandidateRow) => void;

/** A sequence as srsieve names it: `3*2^n+1`. */
export const SEQUENCE = /^(?:(?:\d+|n)\s*\*\s*)?\d+\s*\^\s*n\s*[+-]\s*\d+$/i;
/** The start of a k in `SoB.dat`. */
export const DAT_K = /^k\s*=\s*(\d+)$/i;

/** `SoB.dat` starts with the count of its k and the bounds of n, which nothing needs. */
const MAX_DAT_PREAMBLE = 4;

/** srsieve's own format: a sequence, then one n on each line, then the next sequence. */
export function sequences(emit: Emit): Section {
  let template: Template | undefined;
  let isEmpty = true;
  return {
    read(text, line) {
      const body = text.includes('^') ? withoutComment(text) : '';
      if (SEQUENCE.test(body)) {
        template = parseTemplate(body.replace(/n/gi, '$$a'));
        return;
      }
      if (template === undefined)
        throw new InputError(`${quote(text)} is no sequence. Put one like 3*2^n+1 above the n.`);
      isEmpty = false;
      emit(template.rowOf(readValues(text, 1), line));
    },
    finish() {
      if (isEmpty)
        throw new InputError(
          'The file lists no n. Put them under their sequence, or give a range with --k and --n.',
        );
      return [];
    },
  };
}

/** `SoB.dat` and `riesel.dat`: `k=4847`, its first n, and then steps such as `+24`. They do not state their form. */
export function dat(emit: Emit, remarks: Remarks, form: Form | undefined): Section {
  let k: bigint | undefined;
  let n: bigint | undefined;
  return {
    read(text, line) {
      const digits = DAT_K.exec(withoutComment(text))?.[1];
      if (digits !== undefined) {
        if (k === undefined && form === undefined)
          remarks.add(
            'Read as k*2^n+1, though a .dat file for k*2^n-1 looks the same, and needs --minus',
            line,
          );
        [k, n] = [BigInt(digits), undefined];
        return;
      }
      const [value = 0n] = readValues(text, 1);
      if (value < 0n) throw new InputError(`${quote(text)} is negative. Give an n, or a step like +24.`);
      n = text.startsWith('+') ? (n ?? 0n) + value : value;
      emit(rowInForm(k ?? 0n, n, form ?? PROTH, line));
    },
  };
}

/** Plain numbers at the top of a file are a list, unless the first k of a `.dat` file follows them. */
export function listOrDat(list: Section, openDat: () => Section): Section {
  const held: [text: string, line: number][] = [];
  let section: Section | undefined;
  const asList = (): Section => {
    for (const [text, line] of held) list.read(text, line);
    return list;
  };
  return {
    read(text, line) {
      if (section === undefined && held.length < MAX_DAT_PREAMBLE && /^\d{1,10}$/.test(text))
        held.push([text, line]);
      else (section ??= DAT_K.test(withoutComment(text)) ? openDat() : asList()).read(text, line);
    },
    finish() {
      section ??= asList();
      return [];
    },
  };
}
