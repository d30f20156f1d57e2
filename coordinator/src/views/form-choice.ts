import { present } from '@prothgrid/shared/errors';
import { type Form, formCode, PROTH, readForm, rootForm } from '@prothgrid/shared/numbers';
import { Prisma } from '../generated/client.js';

/** The forms that a request has asked for. */
export type FormChoice = Form | 'all';

/** Of a parameter that its schema has passed. Without one, a program gets what the first release knew. */
export function chosenForm(text: string | undefined): Form {
  return text === undefined ? PROTH : present(readForm(text), 'form');
}

export function chosenForms(text: string | undefined): FormChoice {
  return text === 'all' ? text : chosenForm(text);
}

/** For a `where` on searches and the like, whose forms are as written. */
function codeOfChoice(choice: FormChoice): number | undefined {
  return choice === 'all' ? undefined : formCode({ form: choice });
}

/** For a `where` on searches. A hunt is no search of its form, so only `all` takes it in. */
export function searchesOfChoice(choice: FormChoice): Prisma.SearchWhereInput {
  return choice === 'all' ? {} : { formCode: codeOfChoice(choice), hunt: null };
}

/** For a `where` on numbers. */
export function rootCodeOfChoice(choice: FormChoice): number | undefined {
  return codeOfChoice(choice === 'all' ? choice : rootForm({ form: choice }));
}

/** The same as a condition on a row of `primes p`. */
export function isChosen(choice: FormChoice): Prisma.Sql {
  return Prisma.raw(choice === 'all' ? 'TRUE' : `p.form = ${rootCodeOfChoice(choice)}`);
}
