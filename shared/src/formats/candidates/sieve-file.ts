import { InputError } from '../../errors/index.js';
import { parseQuantity, quote } from '../../notation/index.js';
import { withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';
import { abc2 } from './abc2.js';
import { newPGenHeaderOf } from './newpgen.js';
import type { CandidateRow } from './row.js';
import { sequences } from './sequences.js';
import { parseTemplate, type Template } from './template.js';
import { readValues } from './values.js';

export type SieveFormat = 'newpgen' | 'abc' | 'abcd' | 'abc2' | 'srsieve';

/** `{number_primes,$a,1}`: test no more rows of a `group` once it has given this many primes. */
export interface StopRule {
  /** What the variable stands for. */
  readonly per: 'k' | 'n' | 'other';
  readonly primes: number;
}

export interface SieveHeader {
  readonly format: SieveFormat;
  readonly depth: bigint | undefined;
  readonly stop: StopRule | undefined;
  readonly section: Section;
}

type EmitValues = (values: readonly bigint[], line: number) => void;

function depthIn(comment: string): bigint | undefined {
  const written = /sieved\s+(?:up )?to:?\s+(?:p ?= ?)?(\d[\w.,^+]{0,80})/i.exec(comment)?.[1];
  return written === undefined ? undefined : parseQuantity(written.replace(/[.,]$/, ''));
}

function stopRuleIn(comment: string, template: Template): { rule: StopRule; variable: number } | undefined {
  if (!/number_primes/i.test(comment)) return undefined;
  const [, letter = '', primes] =
    /number_primes, ?\$([a-z]), ?([1-9]\d{0,8}) ?\}/.exec(comment.toLowerCase()) ?? [];
  const variable = template.variables.indexOf(letter);
  if (variable < 0) {
    throw new InputError(
      `Cannot read the stop rule in ${quote(comment)}. Write it like {number_primes,$a,1}.`,
    );
  }
  const per =
    template.k === template.n ? 'other' : letter === template.k ? 'k' : letter === template.n ? 'n' : 'other';
  return { rule: { per, primes: Number(primes) }, variable };
}

function absolute(count: number, emit: EmitValues): Section {
  return { read: (text, line) => emit(readValues(text, count), line) };
}

/** The bracket of an ABCD header is the first row, and every other is a difference from the one before. */
function differences(first: bigint[], headerLine: number, emit: EmitValues): Section {
  let values = first;
  emit(values, headerLine);
  return {
    read(text, line) {
      values = readValues(text, first.length).map((step, index) => step + (values[index] ?? 0n));
      emit(values, line);
    },
  };
}

/** What the line opens, if it is a header of NewPGen, ABC, ABCD, ABC2 or srsieve. */
export function sieveHeaderOf(
  text: string,
  line: number,
  emit: (row: CandidateRow) => void,
): SieveHeader | undefined {
  const body = withoutComment(text);
  const stated = newPGenHeaderOf(body);
  if (stated !== undefined) {
    const section = absolute(2, (values, at) => emit(stated.template.rowOf(values, at)));
    return { format: 'newpgen', depth: stated.depth, stop: undefined, section };
  }
  const least = /^pmin\s*=\s*(\S+)$/i.exec(body)?.[1];
  if (least !== undefined)
    return { format: 'srsieve', depth: parseQuantity(least), stop: undefined, section: sequences(emit) };
  const keyword = /^abc[d2]?(?=[\s$])/i.exec(body)?.[0].toLowerCase();
  if (keyword === undefined || !/[$^]/.test(body)) return undefined;
  const bracket = keyword === 'abcd' ? /\[([^[\]]*)\]$/.exec(body) : undefined;
  if (bracket === null) {
    throw new InputError(`${quote(text)} lacks its first values. Write it like ABCD 3*2^$a+1 [1000].`);
  }
  const template = parseTemplate(body.slice(keyword.length, bracket?.index).trim());
  const comment = text.slice(body.length);
  const stop = stopRuleIn(comment, template);
  const emitValues: EmitValues = (values, at) => {
    const row = template.rowOf(values, at);
    emit(stop === undefined ? row : { ...row, group: values[stop.variable] });
  };
  const claims = { depth: depthIn(comment), stop: stop?.rule };
  const { variables } = template;
  if (keyword === 'abc') return { format: 'abc', ...claims, section: absolute(variables.length, emitValues) };
  if (keyword === 'abc2')
    return { format: 'abc2', ...claims, section: abc2(variables, (values) => emitValues(values, line)) };
  const first = readValues(bracket?.[1] ?? '', variables.length);
  return { format: 'abcd', ...claims, section: differences(first, line, emitValues) };
}
