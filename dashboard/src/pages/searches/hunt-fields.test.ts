import { searchChange } from '@prothgrid/shared/api';
import type { Hunt } from '@prothgrid/shared/hunts';
import { expect, it } from 'vitest';
import { readForm } from '../../forms/read.js';
import { omittedFor } from './hunt-fields.js';

function sentFor(hunt: Hunt | undefined): string[] {
  const entries = { reserveSeconds: '1', sieveTo: '1e9', sieveOnly: 'true' };
  const { value = {} } = readForm({ schema: searchChange, omitted: () => omittedFor(hunt) }, entries);
  return Object.keys(entries).filter((name) => name in value);
}

it('sends no setting that a hunt has no use for', () => {
  expect(sentFor(undefined)).toEqual(['reserveSeconds', 'sieveTo', 'sieveOnly']);
  expect(sentFor('twins')).toEqual(['sieveTo', 'sieveOnly']);
  expect(sentFor('divisors')).toEqual([]);
});
