import { gcd } from '../../math/index.js';

/** An algorithm stopped, because what it met cannot happen modulo a prime. */
export interface Halt {
  readonly reason: string;
  readonly factor?: bigint;
  /** A strong witness. */
  readonly witness?: bigint;
}

/** A halt that carries gcd(x, N), if that is a proper factor. */
export function haltWithGcd(reason: string, x: bigint, modulus: bigint): Halt {
  const factor = gcd(x, modulus);
  return factor === 1n || factor === modulus ? { reason } : { reason, factor };
}
