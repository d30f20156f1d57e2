import { expect, it } from 'vitest';
import { Columns, indexOfK, listKs, readKs } from './index.js';

it.each(['', '7', '3..9,15,21..31,41,45'])('agrees with the listed set %j', (text) => {
  const ks = readKs(text);
  const columns = new Columns(ks);
  expect(Array.from({ length: columns.count }, (_, column) => columns.kAt(column))).toEqual([...listKs(ks)]);
  for (let k = 0n; k < 50n; k++) expect(columns.columnOf(k)?.toString()).toBe(indexOfK(ks, k)?.toString());
});
