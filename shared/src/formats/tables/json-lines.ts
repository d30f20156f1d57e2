import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import type { Section } from '../text/reader.js';
import { columnsOf, type Header } from './header.js';
import { type EmitRecord, type Fields, rowOfFields } from './table.js';

function objectOf(text: string): object {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  } catch {
    // The message below covers this case too.
  }
  throw new InputError(`${quote(text)} is not a JSON object. Put one like {"k":"3","n":5} on each line.`);
}

function cellOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new InputError('A JSON number above 2^53 loses digits. Write it as a string.');
  }
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? '[…]' : JSON.stringify(value);
}

/** One object on each line, with the fields that a table has as columns. */
export function jsonLines(emit: EmitRecord): Section {
  let known: { keys: string; columns: Header['columns'] } = { keys: '', columns: {} };
  return {
    read(text, line) {
      const object = objectOf(text);
      const names = Object.keys(object).map((key) => key.slice(0, 100));
      const keys = JSON.stringify(names);
      if (keys !== known.keys) known = { keys, columns: columnsOf(names) };
      const values: unknown[] = Object.values(object);
      const fields: Fields = (column) => cellOf(values[known.columns[column] ?? -1]);
      emit(rowOfFields(fields, line, ','), fields);
    },
  };
}
