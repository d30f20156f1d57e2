/**
 * A residue modulo k·b^n ± 1 in the radix b^d, the greatest power of b below 2^32. The kernel computes in base b, and
 * a change of radix costs it some hundreds of squarings, so milestones are kept in this form. "Digits" is one integer
 * that holds each digit in a field of so many bits, from the lowest up. In base 2 that is the residue itself.
 */
import { numberOfBytes } from '../bytes/index.js';
import { present } from '../errors/index.js';
import { bitLength } from '../math/index.js';
import { type LaneRing, type Modulus, modulusOf } from '../ring/index.js';

/** Stored proofs rest on this. */
export function radixOf(b: number): { radix: number; places: number; width: number } {
  let [radix, places] = [b, 1];
  for (; radix * b < 2 ** 32; places++) radix *= b;
  return { radix, places, width: 32 - Math.clz32(radix - 1) };
}

/** The bits that hold the digits of any residue. */
export function digitBitsOf({ k, n, b = 2 }: Modulus): number {
  if (b === 2) return bitLength(k) + n;
  const { places, width } = radixOf(b);
  let count = n;
  for (let rest = k; rest > 0n; rest /= BigInt(b)) count++;
  return Math.ceil(count / places) * width;
}

/** The radix of the base that was last used, then its square, and so on. */
let kept: { readonly b: number; readonly powers: bigint[] } | undefined;

/** radix^(2^level). */
function powerAt(b: number, level: number): bigint {
  if (kept?.b !== b) kept = { b, powers: [BigInt(radixOf(b).radix)] };
  const { powers } = kept;
  while (powers.length <= level) powers.push(present(powers.at(-1)) ** 2n);
  return present(powers[level]);
}

/** The least level at which the value has no more than 2^level pieces of so many bits. */
function levelOf(value: bigint, bits: number): number {
  let level = 0;
  while (value >> BigInt(Math.floor(bits * 2 ** level)) !== 0n) level++;
  return level;
}

/** By halving, since BigInt multiplies and divides quickly. */
export function toDigits(value: bigint, b = 2, width = radixOf(b).width): bigint {
  const spread = (part: bigint, level: number): bigint => {
    if (level === 0 || part === 0n) return part;
    const power = powerAt(b, level - 1);
    const high = part / power;
    return (
      (spread(high, level - 1) << BigInt(width * 2 ** (level - 1))) | spread(part - high * power, level - 1)
    );
  };
  // A little under the radix's bits, so that no rounding can make the level too low.
  return b === 2 ? value : spread(value, levelOf(value, Math.log2(radixOf(b).radix) - 1e-9));
}

export function fromDigits(digits: bigint, b = 2, width = radixOf(b).width): bigint {
  const gather = (part: bigint, level: number): bigint => {
    if (level === 0 || part === 0n) return part;
    const bits = width * 2 ** (level - 1);
    const low = gather(BigInt.asUintN(bits, part), level - 1);
    return gather(part >> BigInt(bits), level - 1) * powerAt(b, level - 1) + low;
  };
  return b === 2 ? digits : gather(digits, levelOf(digits, width));
}

/** The fields of `width` bits, each of which holds less than 2^32. */
function fieldsOf(digits: bigint, width: number): Uint32Array {
  const hex = digits.toString(16);
  const fields = new Uint32Array(Math.ceil((4 * hex.length) / width) + 1);
  let [field, filled] = [0, 0];
  for (let at = hex.length - 1, index = 0; at >= 0; at--) {
    const code = hex.charCodeAt(at);
    const nibble = (code & 15) + 9 * (code >> 6);
    const room = width - filled;
    // Past 32 bits the nibble is 0, so it does no harm that the shift wraps round.
    field |= (room < 4 ? nibble & ((1 << room) - 1) : nibble) << filled;
    filled += 4;
    fields[index] = field;
    if (filled < width) continue;
    fields[++index] = field = nibble >> room;
    filled -= width;
  }
  return fields;
}

function joinFields(fields: Uint32Array, width: number): bigint {
  const bytes = new Uint8Array(Math.ceil((fields.length * width) / 8) + 4);
  for (let index = 0; index < fields.length; index++) {
    const bit = index * width;
    const field = fields[index] ?? 0;
    let at = bytes.length - 1 - (bit >>> 3);
    bytes[at] = (bytes[at] ?? 0) | (field << (bit & 7));
    for (let rest = field >>> (8 - (bit & 7)); rest !== 0; rest >>>= 8) bytes[--at] = rest;
  }
  return numberOfBytes(bytes);
}

/** The digits of the modulus itself, with no long division. */
export function digitsOfModulus(form: Modulus): bigint {
  const { k, n, c, b = 2 } = form;
  const { radix, places, width } = radixOf(b);
  if (b === 2 || n < places) return toDigits(modulusOf(form), b);
  const low = Math.floor(n / places);
  const top = k * BigInt(b) ** BigInt(n % places);
  const rest = c === 1 ? 1n : joinFields(new Uint32Array(low).fill(radix - 1), width);
  return (toDigits(c === 1 ? top : top - 1n, b) << BigInt(low * width)) | rest;
}

/** Whether every field holds a digit. Such integers are in the order of the residues that they stand for. */
export function areDigits(digits: bigint, b = 2): boolean {
  const { radix, width } = radixOf(b);
  return b === 2 || fieldsOf(digits, width).every((field) => field < radix);
}

/** A ring's own `limbs` have fields of this many bits. */
export const LIMB_BITS = 64;

/** `load`, for least residues that are given as digits. */
export function loadDigits<E>(ring: LaneRing<E>, lanes: readonly bigint[]): E {
  const baseAt = (lane: number): number => ring.forms[lane]?.b ?? 2;
  if (ring.limbs === undefined)
    return ring.load(lanes.map((digits, lane) => fromDigits(digits, baseAt(lane))));
  return ring.limbs.load(
    lanes.map((digits, lane) => joinFields(fieldsOf(digits, radixOf(baseAt(lane)).width), LIMB_BITS)),
  );
}

/** `store`, as digits. */
export function storeDigits<E>(ring: LaneRing<E>, x: E): bigint[] {
  const baseAt = (lane: number): number => ring.forms[lane]?.b ?? 2;
  if (ring.limbs === undefined) return ring.store(x).map((value, lane) => toDigits(value, baseAt(lane)));
  return ring.limbs
    .store(x)
    .map((limbs, lane) => joinFields(fieldsOf(limbs, LIMB_BITS), radixOf(baseAt(lane)).width));
}
