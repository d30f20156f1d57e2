// The arithmetic of the WebAssembly kernel (native/wasm/exports.cpp), behind the addon's interface.
import { numberOfBytes } from '@prothgrid/shared/bytes';
import type { Modulus } from '@prothgrid/shared/ring';
import type { Memory, Native, Opened, TransformPlan } from '../arithmetic/native.js';
import { BufferPool } from '../arithmetic/pool.js';
import type { WasmModule } from './engine.js';
import { type Argument, Instance, textOf } from './instance.js';

export const WASM_LANES = 2;

interface Transform {
  /** What opens it, here or in the next instance. */
  readonly opener: 'open' | 'openGeneral';
  readonly request: readonly Argument[];
  readonly instance: Instance;
  readonly address: number;
  readonly bytes: number;
  readonly largestMultiplier: number;
}

const listOf = (values: readonly (number | bigint)[]): string =>
  values.map((value) => value.toString(16)).join(' ');

const formsOf = (forms: readonly Modulus[]): string =>
  listOf(forms.flatMap(({ k, n, c, b = 2 }) => [k, n, c + 1, b]));

function viewOf(memory: Memory, { bytes }: Transform): Uint8Array {
  if (memory instanceof ArrayBuffer && memory.byteLength === bytes) return new Uint8Array(memory);
  throw new TypeError('Expected an element of this transform.');
}

/** The kernel runs on one thread, and its two lanes are too few for the short transform. */
export function wasmNative(module: WasmModule): Native {
  const pool = new BufferPool((bytes) => new ArrayBuffer(bytes));
  const transforms = new Map<number, Transform>();
  let lastHandle = 0;
  let latest: Instance | undefined;

  const current = (): Instance =>
    latest === undefined || latest.isBroken ? (latest = new Instance(module)) : latest;

  function open(opener: Transform['opener'], request: readonly Argument[]): Transform {
    const instance = current();
    let figures = new Float64Array();
    const address = instance.call(
      opener,
      request,
      (bytes) => (figures = new Float64Array(bytes.slice().buffer)),
    );
    const [bytes = 0, largestMultiplier = 0] = figures;
    return { opener, request, instance, address, bytes, largestMultiplier };
  }

  function kept(transform: Transform): Opened {
    transforms.set(++lastHandle, transform);
    return { handle: lastHandle, bytes: transform.bytes, largestMultiplier: transform.largestMultiplier };
  }

  function transformOf(handle: number): Transform {
    const known = transforms.get(handle);
    if (known === undefined) throw new TypeError('Expected a transform that is open.');
    if (!known.instance.isBroken) return known;
    const reopened = open(known.opener, known.request);
    transforms.set(handle, reopened);
    return reopened;
  }

  /** An operation on elements that makes one. */
  function make(name: string, handle: number, out: Memory, inputs: Memory[], ...rest: Argument[]): number {
    const transform = transformOf(handle);
    const result = viewOf(out, transform);
    const args = [transform.address, ...inputs.map((input) => viewOf(input, transform)), ...rest];
    return transform.instance.call(name, args, (bytes) => result.set(bytes));
  }

  return {
    plan(_, single, forms, headroom) {
      let plan: TransformPlan | undefined;
      current().call('plan', [single, formsOf(forms), headroom], (bytes) => {
        const [length = 0, padded, cost = 0] = new Float64Array(bytes.slice().buffer);
        plan = { length, padded: padded === 1, cost };
      });
      return plan;
    },
    rivals(_, single, forms, headroom) {
      const names: string[] = [];
      if (single) current().call('rivals', [formsOf(forms), headroom], (bytes) => names.push(textOf(bytes)));
      return names;
    },
    open: (_, single, forms, headroom, _threads, plan = '') =>
      kept(open('open', [single, formsOf(forms), headroom, plan])),
    planGeneral(_, n, headroom) {
      const length = current().call('generalLength', [n, headroom]);
      return length === 0 ? undefined : { length, padded: false, cost: 0 };
    },
    openGeneral: (_, n, headroom, _threads, ...constants) =>
      kept(open('openGeneral', [n, headroom, listOf(constants)])),
    planShort: () => undefined,
    openShort() {
      throw new TypeError('Expected a form that the short transform serves.');
    },
    close(handle) {
      const transform = transforms.get(handle);
      transforms.delete(handle);
      if (transform?.instance.isBroken === false) transform.instance.call('close', [transform.address]);
    },
    allocate: (bytes) => pool.take(bytes),
    free: (memory: ArrayBuffer) => pool.give(memory),
    load: (handle, out, residues) => void make('load', handle, out, [], listOf(residues)),
    store(handle, x) {
      const transform = transformOf(handle);
      const values: bigint[] = [];
      const args = [transform.address, viewOf(x, transform)];
      transform.instance.call('store', args, (bytes) => values.push(numberOfBytes(bytes.toReversed())));
      return values;
    },
    add: (handle, out, a, b) => void make('add', handle, out, [a, b]),
    subtract: (handle, out, a, b) => void make('subtract', handle, out, [a, b]),
    multiply: (handle, out, a, b) => make('multiply', handle, out, [a, b]),
    square: (handle, out, x, times) => make('square', handle, out, [x], listOf(times), false),
    squareSampled: (handle, out, x, times) => make('square', handle, out, [x], listOf(times), true),
    power: (handle, out, x, exponents) => make('power', handle, out, [x], listOf(exponents)),
    advance: (handle, out, x, times, base, exponents) =>
      make('advance', handle, out, [x], listOf([times, base]), listOf(exponents), false),
    advanceSampled: (handle, out, x, times, base, exponents) =>
      make('advance', handle, out, [x], listOf([times, base]), listOf(exponents), true),
    powerOfSmall: (handle, out, bases, exponents) =>
      make('powerOfSmall', handle, out, [], listOf(bases), listOf(exponents)),
  };
}
