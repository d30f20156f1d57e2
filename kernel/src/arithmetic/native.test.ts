import { describe, expect, it } from 'vitest';
import { addonFault } from '../addon/index.js';
import { addonKernels } from './testing/kernels.js';

const FORM = { k: 3n, n: 20_000, c: 1 } as const;

function detached(bytes: number): ArrayBuffer {
  const buffer = new ArrayBuffer(bytes);
  structuredClone(buffer, { transfer: [buffer] });
  return buffer;
}

const cases = addonKernels().flatMap((kernel) => [false, true].map((single) => ({ ...kernel, single })));

it('offers kernels exactly if the addon loads', () => {
  expect(cases.length > 0).toBe(addonFault('arithmetic') === undefined);
});

describe.each(cases)('the addon on $name, single: $single', ({ native, name, single }) => {
  it('throws for a wrong argument in any place', () => {
    const { handle, bytes } = native.open(name, single, [FORM], 0, 1);
    const [out, x] = [new ArrayBuffer(bytes), new ArrayBuffer(bytes)];
    const calls = [
      ['laneCount', name],
      ['plan', name, single, [FORM], 0],
      ['rivals', name, single, [FORM], 0, 1],
      ['open', name, single, [FORM], 0, 1],
      ['planShort', name, FORM, 0],
      ['load', handle, x, [5n]],
      ['store', handle, x],
      ['add', handle, out, x, x],
      ['subtract', handle, out, x, x],
      ['multiply', handle, out, x, x],
      ['square', handle, out, x, [2]],
      ['squareSampled', handle, out, x, [2]],
      ['power', handle, out, x, [5n]],
      ['advance', handle, out, x, 3, 3, [5n]],
      ['advanceSampled', handle, out, x, 3, 3, [5n]],
      ['powerOfSmall', handle, out, [3], [5n]],
    ] as const;
    const scalars = [undefined, null, 'text', NaN, Infinity, -1000, 0.5, 2 ** 60, -1n, {}, Symbol('wrong')];
    const buffers = [
      new ArrayBuffer(8),
      new ArrayBuffer(bytes + 64),
      detached(bytes),
      new Uint8Array(bytes),
      new SharedArrayBuffer(bytes),
    ];
    const wrong = [
      ...scalars,
      ...scalars.map((item) => [item]),
      ...buffers,
      [],
      Array(9).fill(1n),
      Array(2 ** 31),
    ];
    for (const [method, ...right] of calls) {
      const call = (args: readonly unknown[]): unknown => Reflect.apply(native[method], native, args);
      call(right);
      for (const place of right.keys()) {
        for (const value of wrong)
          expect(() => call((right as unknown[]).with(place, value)), `${method} ${place}`).toThrow(
            TypeError,
          );
      }
    }
    native.close(handle);
    expect(() => native.store(handle, x)).toThrow('open');
  });

  it('refuses forms and values that are out of range', () => {
    for (const change of [
      { k: 0n },
      { k: 6n },
      { k: 2n ** 63n + 1n },
      { k: 2n ** 64n + 1n },
      { n: 0 },
      { n: 1 },
      { n: 2 ** 28 + 1 },
      { c: 0 as 1 },
      { b: 1 },
      { b: 2 ** 32 },
    ]) {
      expect(() => native.open(name, single, [{ ...FORM, ...change }], 0, 1)).toThrow(TypeError);
    }
    const { handle, bytes, largestMultiplier } = native.open(name, single, [FORM], 0, 1);
    const x = new ArrayBuffer(bytes);
    const modulus = (3n << 20_000n) + 1n;
    for (const value of [modulus, modulus << 999n])
      expect(() => native.load(handle, x, [value])).toThrow('below');
    for (const base of [0, largestMultiplier + 1])
      expect(() => native.powerOfSmall(handle, x, [base], [1n])).toThrow('base');
    expect(() => native.power(handle, x, x, [3n])).toThrow('not the input');
    native.close(handle);
  });

  it.each([3n, 2n ** 62n + 1n])('reads an element full of rubbish as some residue, for k = %s', (k) => {
    const { handle, bytes } = native.open(name, single, [{ ...FORM, k }], 0, 1);
    for (const byte of [0xff, 0x7f, 0x5a, 0xc3]) {
      const x = new Uint8Array(bytes).fill(byte).buffer;
      native.square(handle, x, x, [2]);
      for (const element of [x, new Uint8Array(bytes).fill(byte).buffer]) {
        expect(native.store(handle, element)[0]! <= k << 20_000n).toBe(true);
      }
    }
    native.close(handle);
  });
});
