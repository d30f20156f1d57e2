import { setFlagsFromString } from 'node:v8';

/**
 * For a process that handles the lists of hunts. A buffer is freed only when the whole heap is collected, and V8 may let
 * the heap grow fourfold first, by when dozens of copies of a list lie dead. This costs time, so it is not the default.
 */
export function collectEarly(): void {
  setFlagsFromString('--heap-growing-percent=20');
}
