import { loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { withFaults } from '@prothgrid/shared/proth';
import type { Arithmetic } from '@prothgrid/shared/ring';
import type { Context } from './context.js';
import type { TaskName } from './thread.js';

export interface Request {
  readonly name: TaskName;
  readonly input: unknown;
  readonly threads: number;
  readonly kernel: string | undefined;
  readonly faultEvery: number | undefined;
}

export type Reply = { readonly warnings: readonly string[] } & (
  { readonly output: unknown } | { readonly failure: { name: string; message: string; stack?: string } }
);

export type AnyTask = (input: never, context: Context) => unknown;

/** Runs a task on this thread. What goes wrong, in `load` too, is told in the reply. */
export async function runTask(
  load: () => AnyTask | Promise<AnyTask>,
  { input, threads, kernel, faultEvery }: Request,
  surroundings: Pick<Context, 'control' | 'spillTo' | 'journalAt'>,
): Promise<Reply> {
  const warnings: string[] = [];
  try {
    const task = await load();
    const loaded = loadArithmetic(kernel);
    const arithmetic = faultEvery === undefined ? loaded : faulty(loaded, faultEvery);
    return {
      output: await task(input as never, { ...surroundings, arithmetic, threads, warnings }),
      warnings,
    };
  } catch (error) {
    const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
    return { failure: { name, message, stack }, warnings };
  }
}

function faulty(arithmetic: Arithmetic, every: number): Arithmetic {
  const faults = { next: () => every, corrupt: (value: bigint) => value ^ 2n };
  return {
    name: arithmetic.name,
    ring: (modulus, options) => arithmetic.ring(modulus, options),
    lanes: (forms, options) => withFaults(arithmetic.lanes(forms, options), faults),
    group: (forms) => arithmetic.group(forms),
  };
}
