import { type Arithmetic, bigintArithmetic, type Form } from '@prothgrid/shared/ring';

export function loadArithmetic(_name?: string): Arithmetic {
  return bigintArithmetic;
}

export function availableKernels(): string[] {
  return ['bigint'];
}

export function squaringCost(form: Form): number {
  return 0.05 + form.n * 6e-5;
}

export function measureSquaring(
  arithmetic: Arithmetic,
  form: Form,
  _seconds: number,
): { latency: number; throughput: number } {
  const ring = arithmetic.lanes([form]);
  const x = ring.load([(1n << BigInt(form.n)) / 3n]);
  const start = performance.now();
  ring.square(x, 10);
  const latency = (performance.now() - start) * 100;
  return { latency, throughput: latency };
}

export function memoryFor(form: Form): number {
  return form.n / 8;
}

export function laneCount(_arithmetic: Arithmetic, _form: Form): number {
  return 1;
}
