import { tell } from '../terminal/output.js';
import { type RangeFlags, rangeTextOf } from './common.js';

/** Says how `--k` and `--n` were read, where a comma in them may have been meant the other way. */
export async function tellHowRangeIsRead(flags: RangeFlags): Promise<void> {
  if (!`${flags.k}${flags.n}`.includes(',')) return;
  const { notesOnRange } = await import('@prothgrid/shared/notation');
  for (const note of notesOnRange(rangeTextOf(flags))) tell(note);
}
