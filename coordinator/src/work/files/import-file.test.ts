import { describe, expect, it } from 'vitest';
import { useDesk } from '../../app/testing/desk.js';
import { importFile } from './import-file.js';

const desk = useDesk();

const importLines = (...lines: string[]): ReturnType<typeof importFile> =>
  importFile(desk().grid, [Buffer.from(lines.join('\n'))], { policy: 'retest' });

describe('importFile', () => {
  it("finds no disagreement in LLR's Fermat residue, and reports what it passed over", async () => {
    const summary = await importLines(
      '3*2^161+1 is not prime.  RES64: 83B75E022220BD52  Time : 1.0 ms.',
      'Bit: 100/201, ERROR: ROUND OFF (0.4375) > 0.4',
      '3*2^216-5 is prime! (66 decimal digits)  Time : 1.0 ms.',
    );
    expect(summary.notes).toEqual([
      'Left out, as not of the form k*b^n+1 or k*b^n-1: line 3.',
      expect.stringMatching(/^Taken with no residue.*: line 1\.$/),
      expect.stringMatching(/^Passed over.*: line 2\.$/),
    ]);
    await desk().finish(await desk().join());
    expect(await desk().grid.db.fact.count({ where: { k: 3n, n: 161 } })).toBe(1);
    expect(await desk().grid.db.disagreement.count()).toBe(0);
  });

  it("credits a prime of PRPNet's log to its user, on its day", async () => {
    await importLines(
      '[2024-01-31 10:00:00 GMT] 3*2^189+1 received by a@example.org/ada/m/1/llr  Residue: PRIME',
    );
    await desk().finish(await desk().join());
    expect(await desk().grid.db.prime.findMany()).toMatchObject([
      { n: 189, finder: 'ada', foundAt: new Date('2024-01-31') },
    ]);
  });
});
