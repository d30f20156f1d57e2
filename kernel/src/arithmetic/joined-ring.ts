import { present } from '@prothgrid/shared/errors';
import type { Form, LaneRing, Ring } from '@prothgrid/shared/ring';

/** A ring for some of a batch's lanes. */
export interface Part {
  readonly lanes: readonly number[];
  readonly ring: LaneRing;
}

export function pick<T>(values: readonly T[], lanes: readonly number[]): T[] {
  return lanes.map((lane) => present(values[lane], 'value for each lane'));
}

/** One ring for a batch that needs several. They work one after another. */
export function joinedRing(forms: readonly Form[], parts: readonly Part[]): LaneRing<readonly unknown[]> {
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
    add: (a, b) => parts.map(({ ring }, part) => ring.add(a[part], b[part])),
    subtract: (a, b) => parts.map(({ ring }, part) => ring.subtract(a[part], b[part])),
    multiply: (a, b) => parts.map(({ ring }, part) => ring.multiply(a[part], b[part])),
    square: (x, times) =>
      parts.map(({ lanes, ring }, part) =>
        ring.square(x[part], typeof times === 'number' ? times : pick(times, lanes)),
      ),
    power: (x, exponents) =>
      parts.map(({ lanes, ring }, part) => ring.power(x[part], pick(exponents, lanes))),
    equals: (a, b) => gather((ring, part) => ring.equals(a[part], b[part])),
  };
}

/** A batch of one, as a plain ring. */
export function loneRing(modulus: bigint, batch: LaneRing): Ring {
  return {
    modulus,
    load: (value) => batch.load([value]),
    store: (x) => present(batch.store(x)[0]),
    add: (a, b) => batch.add(a, b),
    subtract: (a, b) => batch.subtract(a, b),
    multiply: (a, b) => batch.multiply(a, b),
    square: (x, times) => batch.square(x, times),
    power: (x, exponent) => batch.power(x, [exponent]),
    equals: (a, b) => present(batch.equals(a, b)[0]),
  };
}
