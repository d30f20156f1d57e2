// The hunts of the WebAssembly kernel (native/wasm/hunts.cpp), as the addon offers them.
import { present } from '@prothgrid/shared/errors';
import { HUNTS, type Line } from '@prothgrid/shared/hunts';
import type { WasmModule } from '../wasm/engine.js';
import type { Argument } from '../wasm/instance.js';
import { bytesOf, callInPassing } from '../wasm/passing.js';
import type { NativeHunts } from './native.js';

const wordsOf = ({ hunt, n, firstK, cells }: Line): Argument[] => [
  HUNTS.indexOf(hunt),
  n,
  firstK,
  BigInt(cells),
];

export function huntsInWasm(module: WasmModule): NativeHunts {
  return {
    slice(_, line, depth) {
      const [starts, lows] = callInPassing(module, 'slice', [...wordsOf(line), depth]);
      return { starts: new Uint32Array(present(starts)), lows: new Uint16Array(present(lows)) };
    },
    deep(_, line, starts, lows, from, to) {
      const list = [bytesOf(starts), starts.length, bytesOf(lows), lows.length];
      const [places, factors] = callInPassing(module, 'deep', [...wordsOf(line), ...list, from, to]);
      return { places: new Uint32Array(present(places)), factors: new BigUint64Array(present(factors)) };
    },
    residues(_, n, base, ks) {
      const [residues] = callInPassing(module, 'residues', [n, base, bytesOf(ks), ks.length]);
      return residues && new BigUint64Array(residues);
    },
  };
}
