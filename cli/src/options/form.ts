import { parseForm } from '@prothgrid/shared/notation';
import { formatForm } from '@prothgrid/shared/numbers';
import { Option } from 'commander';
import { parsedBy } from './common.js';

export interface FormFlag {
  /** As the API takes it. */
  readonly form?: string;
}

export function formOption(byDefault = 'all; with --json, k*2^n+1'): Option {
  return new Option(
    '--form <form>',
    `all, or one such as 5,-1 or "k*5^n-1" (default: ${byDefault})`,
  ).argParser(
    parsedBy((text) => (text.trim().toLowerCase() === 'all' ? 'all' : formatForm(parseForm(text)))),
  );
}

/** A person is shown every form. A program that reads JSON meets a new one only if it asks. */
export function formToList({ form, json }: FormFlag & { readonly json?: boolean }): string | undefined {
  return form ?? (json === true ? undefined : 'all');
}
