import { newSearch, searchChange } from '@prothgrid/shared/api';
import { expect, it } from 'vitest';
import { inPageWords } from '../api/problems.js';
import { type Entries, readForm } from './read.js';
import { formOfBase, rangeReaders } from './readers.js';

it('reads each field as the API takes it', () => {
  const entries = {
    k: ' 3..9 ',
    n: '3,313',
    proofs: 'true',
    cullen: false as const,
    priority: '1k',
    holdHours: '90 min',
    deadlineSeconds: '1.5',
    name: '',
  };
  expect(readForm({ schema: newSearch }, entries).value).toEqual({
    k: '3..9',
    n: '3,313',
    proofs: true,
    priority: 1000,
    holdHours: 1.5,
    deadlineSeconds: 5400,
  });
});

it('sends an emptied field as null where the API has a word for none, and no field that does not apply', () => {
  const spec = { schema: searchChange, omitted: () => ['priority'] };
  expect(readForm(spec, { name: ' ', priority: 'x' }).value).toEqual({
    name: null,
    leaseSeconds: null,
    deadlineSeconds: null,
    reserveSeconds: null,
  });
});

it('gives every error at once, by its field, in the units of the form', () => {
  const spec = { schema: newSearch, required: () => ['n'] };
  expect(readForm(spec, { k: '100-200', priority: '0', holdHours: '1 year', name: 'a\tb' }).errors).toEqual({
    k: expect.stringContaining('100..200'),
    n: 'This is needed.',
    priority: 'Give at least 1.',
    holdHours: 'Give at most 30 d 0 h.',
    name: 'This must hold no control characters.',
  });
});

it('reads k and n in the base that another field gives', () => {
  const spec = { schema: newSearch, readers: ({ b }: Entries) => rangeReaders(formOfBase(b, false)) };
  expect(readForm(spec, { k: '4', n: '9', b: '5' }).value).toEqual({ k: '4', n: '9', b: 5 });
  expect(readForm(spec, { k: '4', n: '9', b: '' }).errors).toEqual({ k: expect.stringContaining('even') });
  expect(readForm(spec, { k: '4', n: '50M', b: '5' }).errors).toEqual({
    n: expect.stringContaining('43,067,655'),
  });
  expect(readForm(spec, { k: '4', n: '9', b: '1' }).errors).toEqual({ b: 'Give at least 2.' });
});

it('leaves out a remedy that needs a terminal', () => {
  expect(inPageWords('There is no search 9. `prothgrid search list` shows them all.')).toBe(
    'There is no search 9.',
  );
  expect(inPageWords('The range has no n. Give one, like --n 1..5000.')).toBe('The range has no n.');
  expect(inPageWords('Line 3 is bad. Mend it.')).toBe('Line 3 is bad. Mend it.');
});
