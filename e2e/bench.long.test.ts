import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { availableKernels } from '@prothgrid/kernel/arithmetic';
import { withGmp } from '@prothgrid/kernel/baseline';
import { afterAll, describe, expect, it } from 'vitest';
import { cleanUp, prothgrid, scratchFolder } from './support/cli.js';

const hasGmp = await withGmp((timeGmp) => timeGmp({ k: 3n, n: 100, c: -1 }, 0.001) !== undefined);
const BEST = { PROTHGRID_KERNEL: '' };

afterAll(cleanUp);

describe('prothgrid bench', () => {
  it('prints a line of JSON for each number, with the kernel that serves it', async () => {
    const inputs = ['1201*2^20000+1', '10^50+151'];
    const { status, stdout } = await prothgrid(['bench', '--json', ...inputs], { env: BEST });
    const times = { latency: expect.any(Number), throughput: expect.any(Number) };
    expect(status).toBe(0);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line): unknown => JSON.parse(line)),
    ).toEqual([
      { input: inputs[0], kernel: availableKernels()[0], ...times },
      { input: inputs[1], kernel: 'bigint', ...times },
    ]);
  });

  it.skipIf(!hasGmp)('compares with GMP and with BigInt', async () => {
    const { stdout } = await prothgrid(['bench', 'C4713']);
    expect(stdout).toMatch(/^C4713 +\w+ +[\d.]+ µs +[\d.]+ µs +[\d.]+× +[\d.]+×$/m);
  });

  it.each([
    [['1'], BEST, 'below 2'],
    [['3*2^5+1', '3*2^'], BEST, '3*2^'],
    [[], { PROTHGRID_KERNEL: 'sse9' }, 'PROTHGRID_KERNEL'],
  ])('refuses %j with %j before it times anything', async (numbers, env, cause) => {
    const { status, stdout, stderr } = await prothgrid(['bench', ...numbers], { env });
    expect({ status, stdout, lines: stderr.trim().split('\n').length }).toEqual({
      status: 2,
      stdout: '',
      lines: 1,
    });
    expect(stderr).toContain(cause);
  });
});

describe.skipIf(process.platform === 'win32')('prothgrid bench --against', () => {
  /** A program that calls itself PRST, and gives every number one answer: by default, the published residue of 3*2^161+1. */
  function standIn(test = 'Proth test of N, a = 5', res64 = '018E6CDEF6DE6F51'): string {
    const path = join(scratchFolder(), 'prst');
    const verdict = `${test}.\nN is not prime. RES64: ${res64}.`;
    const script = `#!/bin/sh\nif [ "$1" = -v ]; then echo 'PRST version 13.1'; else echo '${verdict}'; fi\n`;
    writeFileSync(path, script, { mode: 0o755 });
    return path;
  }

  it('compares the residues, and fails where they differ', async () => {
    const args = ['bench', '--json', '--against', standIn(), '3*2^161+1', '3*2^190+1', '3*2^189+1'];
    const { status, stdout, stderr } = await prothgrid(args);
    expect(JSON.parse(`[${stdout.trim().replaceAll('\n', ',')}]`)).toMatchObject([
      { agree: true, res64: '018E6CDEF6DE6F51', speedUp: expect.any(Number), peer: { program: 'PRST 13.1' } },
      { agree: false, verdict: 'composite' },
      { agree: false, verdict: 'prime' },
    ]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/disagree on \S*3\*2\^190\+1/);
  });

  it("compares Fermat's residues for the other forms", async () => {
    const peer = standIn('Fermat probabilistic test of N, a = 3', '685A6FC272D228D2');
    const { stdout } = await prothgrid(['bench', '--json', '--against', peer, '1202*5^900-1', '2^127-1']);
    expect(JSON.parse(`[${stdout.trim().replaceAll('\n', ',')}]`)).toMatchObject([
      { agree: true, res64: '685A6FC272D228D2', speedUp: expect.any(Number) },
      { agree: false, verdict: 'probable prime' },
    ]);
  });

  it.each([
    [['./no-such-program'], 'no such file'],
    [[process.execPath], 'as PRST or LLR does'],
    [[process.execPath, '27!+1'], 'compares the tests of a search'],
  ])('refuses %j', async (args, cause) => {
    const { status, stdout, stderr } = await prothgrid(['bench', '--against', ...args]);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(cause);
  });
});
