// Pinned at 1.4.5, which has no types: 1.6 crashes Node 20 on import.
declare module 'fs-native-extensions' {
  /** Takes an exclusive lock on the whole file, or returns false if another holds one. */
  export function tryLock(descriptor: number): boolean;
}
