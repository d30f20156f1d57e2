import type { Journal } from '@prothgrid/shared/powers';
import type { Spill } from '@prothgrid/shared/proth';
import type { Arithmetic } from '@prothgrid/shared/ring';
import type { JournalPlace } from '../checkpoints/storage.js';
import type { Control } from '../threads/control.js';

/** What a task is given beside its input. */
export interface Context {
  readonly arithmetic: Arithmetic;
  readonly control: Control;
  /** Threads that its rings may use. */
  readonly threads: number;
  /** Keeps residues in a folder, where the storage `spills`. */
  readonly spillTo?: ((folder: string, warn: (message: string) => void) => Spill) | undefined;
  /** Keeps the checkpoints of a task that cannot hand back its state, likewise. */
  readonly journalAt?: ((place: JournalPlace, warn: (message: string) => void) => Journal) | undefined;
  /** Lines for the caller, who gets them when the task returns. */
  readonly warnings: string[];
}

/** Unwinds a task that was told to pause or stop. */
export class Interrupted extends Error {}

/** For a task that cannot hand back its state: it sleeps through others' turns, and throws if told to stop. */
export function obey({ control }: Context): void {
  control.sleepWhileHeld?.();
  if (control.order === 'stop') throw new Interrupted();
}

/** The `onProgress` for item `index` of `count` in a task that cannot pause. */
export function progressOf(context: Context, index = 0, count = 1): (fraction: number) => void {
  return (fraction) => {
    context.control.progress = (index + fraction) / count;
    obey(context);
  };
}

export function journalOf(
  { journalAt, warnings }: Context,
  place: JournalPlace | undefined,
): Journal | undefined {
  return place && journalAt?.(place, (line) => warnings.push(line));
}
