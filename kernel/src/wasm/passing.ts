// Calls that keep nothing in the WebAssembly kernel: those of the sieves and the hunts.
import type { WasmModule } from './engine.js';
import { type Argument, Instance } from './instance.js';

/** An instance that has grown past this is dropped, which is the only way to give its memory back. */
const MOST_KEPT_BYTES = 32 << 20;

/** They have instances of their own, so that dropping one closes no transform. */
const instances = new Map<WasmModule, Instance>();

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Returns a copy of each reply. */
export function callInPassing(module: WasmModule, name: string, args: readonly Argument[]): ArrayBuffer[] {
  const instance = instances.get(module) ?? new Instance(module);
  instances.delete(module);
  const replies: ArrayBuffer[] = [];
  instance.call(name, args, (bytes) => replies.push(bytes.slice().buffer));
  if (instance.bytes <= MOST_KEPT_BYTES) instances.set(module, instance);
  return replies;
}
