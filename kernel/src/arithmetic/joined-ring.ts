import { present } from '@prothgrid/shared/errors';
import type { Modulus, LaneRing, Ring, Rounding } from '@prothgrid/shared/ring';

/** A ring for some of a batch's lanes. */
export interface Part {
  readonly lanes: readonly number[];
  readonly ring: LaneRing;
}

export function pick<T>(values: readonly T[], lanes: readonly number[]): T[] {
  return lanes.map((lane) => present(values[lane], 'value for each lane'));
}

function timesOf(times: number | readonly number[], lanes: readonly number[]): number | number[] {
  return typeof times === 'number' ? times : pick(times, lanes);
}

function joinedRounding(forms: readonly Modulus[], parts: readonly Part[]): Rounding<readonly unknown[]> {
  return {
    squareSampled: (x, times, into) =>
      parts.map(({ lanes, ring }, part) =>
        ring.rounding === undefined
          ? ring.square(x[part], timesOf(times, lanes), into?.[part])
          : ring.rounding.squareSampled(x[part], timesOf(times, lanes), into?.[part]),
      ),
    advanceSampled: (x, times, base, exponents, into) =>
      parts.map(({ lanes, ring }, part) =>
        ring.rounding === undefined
          ? ring.advance(x[part], times, base, pick(exponents, lanes), into?.[part])
          : ring.rounding.advanceSampled(x[part], times, base, pick(exponents, lanes), into?.[part]),
      ),
    overruns: () => parts.reduce((total, { ring }) => total + (ring.rounding?.overruns() ?? 0), 0),
    longer: () =>
      joinedRing(
        forms,
        parts.map(({ lanes, ring }) => ({ lanes, ring: ring.rounding?.longer() ?? ring })),
      ),
  };
}

/** One ring for a batch that needs several. They work one after another. */
export function joinedRing(forms: readonly Modulus[], parts: readonly Part[]): LaneRing<readonly unknown[]> {
  const gather = <T>(results: (ring: LaneRing, part: number) => readonly T[]): T[] => {
    const all: T[] = [];
    for (const [part, { lanes, ring }] of parts.entries()) {
      for (const [index, result] of results(ring, part).entries()) all[present(lanes[index])] = result;
    }
    return all;
  };
  return {
    forms,
    load: (values) => parts.map(({ lanes, ring }) => ring.load(pick(values, lanes))),
    store: (x) => gather((ring, part) => ring.store(x[part])),
    add: (a, b, into) => parts.map(({ ring }, part) => ring.add(a[part], b[part], into?.[part])),
    subtract: (a, b, into) => parts.map(({ ring }, part) => ring.subtract(a[part], b[part], into?.[part])),
    multiply: (a, b, into) => parts.map(({ ring }, part) => ring.multiply(a[part], b[part], into?.[part])),
    square: (x, times, into) =>
      parts.map(({ lanes, ring }, part) => ring.square(x[part], timesOf(times, lanes), into?.[part])),
    power: (x, exponents, into) =>
      parts.map(({ lanes, ring }, part) => ring.power(x[part], pick(exponents, lanes), into?.[part])),
    advance: (x, times, base, exponents, into) =>
      parts.map(({ lanes, ring }, part) =>
        ring.advance(x[part], times, base, pick(exponents, lanes), into?.[part]),
      ),
    equals: (a, b) => gather((ring, part) => ring.equals(a[part], b[part])),
    release: (x) => parts.forEach(({ ring }, part) => ring.release?.(x[part])),
    rounding: parts.some(({ ring }) => ring.rounding) ? joinedRounding(forms, parts) : undefined,
  };
}

/** A batch of one, as a plain ring. */
export function loneRing(modulus: bigint, batch: LaneRing): Ring {
  return {
    modulus,
    load: (value) => batch.load([value]),
    store: (x) => present(batch.store(x)[0]),
    add: (a, b, into) => batch.add(a, b, into),
    subtract: (a, b, into) => batch.subtract(a, b, into),
    multiply: (a, b, into) => batch.multiply(a, b, into),
    square: (x, times, into) => batch.square(x, times, into),
    power: (x, exponent, into) => batch.power(x, [exponent], into),
    advance: (x, times, base, exponent, into) => batch.advance(x, times, base, [exponent], into),
    equals: (a, b) => present(batch.equals(a, b)[0]),
    release: (x) => batch.release?.(x),
  };
}
