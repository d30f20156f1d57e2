import { InputError } from '@prothgrid/shared/errors';
import { parseQuantity } from '@prothgrid/shared/notation';
import { formatCount } from '@prothgrid/shared/units';
import { z } from 'zod';
import { inPageWords } from '../api/problems.js';
import { type Reader, READERS } from './readers.js';

/** What the controls of a form hold. A box that is not ticked holds `false`. */
export type Entries = Record<string, string | false | File | undefined>;

export interface FormSpec<Schema extends z.ZodObject> {
  /** The API's own schema of what is sent. Controls bear the names of its fields. */
  readonly schema: Schema;
  /** In place of the usual reader of a field, given the others. */
  readonly readers?: (entries: Entries) => Readonly<Record<string, Reader>>;
  /** Fields that do not apply, given the others. They are greyed out, and not sent. */
  readonly omitted?: (entries: Entries) => readonly string[];
  /** Fields that the schema may do without, and this form may not. */
  readonly required?: (entries: Entries) => readonly string[];
}

export type Reading<Value> =
  { value: Value; errors?: undefined } | { value?: undefined; errors: Record<string, string> };

const MISSING = 'This is needed.';
const WHOLE: Reader = { read: (text) => Number(parseQuantity(text)) };
const TICKED: Reader = { read: () => true };
const AS_TYPED: Reader = { read: (text) => text };

function coreOf(field: z.core.$ZodType | undefined): z.core.$ZodType | undefined {
  const isWrapped =
    field instanceof z.ZodOptional || field instanceof z.ZodNullable || field instanceof z.ZodDefault;
  return isWrapped ? coreOf(field.unwrap()) : field;
}

export function readerOf({ schema, readers }: FormSpec<z.ZodObject>, name: string, entries: Entries): Reader {
  const core = coreOf(schema.shape[name]);
  const plain = core instanceof z.ZodNumber ? WHOLE : core instanceof z.ZodBoolean ? TICKED : AS_TYPED;
  return readers?.(entries)[name] ?? READERS[name] ?? plain;
}

function wordIssue(issue: z.core.$ZodIssue, { show = formatCount }: Reader): string {
  const unit = 'origin' in issue && issue.origin === 'string' ? ' characters' : '';
  if (issue.code === 'too_small') return `Give at least ${show(Number(issue.minimum))}${unit}.`;
  if (issue.code === 'too_big') return `Give at most ${show(Number(issue.maximum))}${unit}.`;
  return issue.code === 'invalid_type'
    ? MISSING
    : `This ${issue.message.replace(/^Invalid.*/, 'cannot be used')}.`;
}

/** The request that a form stands for, or what is wrong with each field. An empty field is null where that means "none". */
export function readForm<Schema extends z.ZodObject>(
  spec: FormSpec<Schema>,
  entries: Entries,
): Reading<z.output<Schema>> {
  const [omitted, required] = [spec.omitted?.(entries) ?? [], spec.required?.(entries) ?? []];
  const fields: Record<string, unknown> = {};
  const errors: Record<string, string> = {};
  for (const [name, field] of Object.entries<z.ZodType>(spec.schema.shape)) {
    if (omitted.includes(name)) continue;
    const entry = entries[name];
    const given = typeof entry === 'string' ? entry.trim() : entry;
    try {
      if (given) fields[name] = typeof given === 'string' ? readerOf(spec, name, entries).read(given) : given;
      else if (required.includes(name)) errors[name] = MISSING;
      else if (field.safeParse(null).data === null) fields[name] = null;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors[name] = inPageWords(error.message);
    }
  }
  const result = spec.schema.safeParse(fields);
  for (const issue of result.error?.issues ?? []) {
    const name = String(issue.path[0]);
    errors[name] ??= wordIssue(issue, readerOf(spec, name, entries));
  }
  return result.success && Object.keys(errors).length === 0 ? { value: result.data } : { errors };
}
