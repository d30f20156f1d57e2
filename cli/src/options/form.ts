import { messageOf } from '@prothgrid/shared/errors';
import { parseForm } from '@prothgrid/shared/notation';
import { formatForm } from '@prothgrid/shared/numbers';
import { InvalidArgumentError, Option } from 'commander';

export interface FormFlag {
  /** As the API takes it. */
  readonly form?: string;
}

export function formOption(byDefault = 'all; with --json, k*2^n+1'): Option {
  return new Option(
    '--form <form>',
    `all, or one such as 5,-1 or "k*5^n-1" (default: ${byDefault})`,
  ).argParser((text) => {
    try {
      return text.trim().toLowerCase() === 'all' ? 'all' : formatForm(parseForm(text));
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}

/** A person is shown every form. A program that reads JSON meets a new one only if it asks. */
export function formToList({ form, json }: FormFlag & { readonly json?: boolean }): string | undefined {
  return form ?? (json === true ? undefined : 'all');
}
