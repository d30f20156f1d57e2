import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { scratchEngine } from '../testing/support.js';
import { type OfflineResult, readResultsFile } from './results-file.js';

it('reads a file of results of version 1, with its proofs', async () => {
  const results: OfflineResult[] = [];
  const bytes = readFileSync(new URL('fixtures/v1.results', import.meta.url));
  for await (const result of readResultsFile(Readable.from([bytes]))) results.push(result);
  expect(results.map(({ candidate, outcome, version }) => [candidate, outcome, version])).toEqual([
    [
      { k: 1201n, n: 6000 },
      { kind: 'residue', base: 3, res64: '808CA71EC949191B', proofBytes: 3032 },
      '0.1.0',
    ],
    [{ k: 5n, n: 5947 }, { kind: 'prime', proofBytes: 3000 }, '0.1.0'],
    [{ k: 3n, n: 161 }, { kind: 'residue', base: 5, res64: '018E6CDEF6DE6F51' }, '0.1.0'],
  ]);
  const engine = scratchEngine({ threads: 1 });
  const verdicts = results.slice(0, 2).map(({ candidate, proof }) => engine.checkProof(candidate, proof));
  expect(await Promise.all(verdicts)).toMatchObject([{ res64: '808CA71EC949191B' }, { kind: 'prime' }]);
});
