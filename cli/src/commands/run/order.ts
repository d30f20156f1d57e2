import { basename } from 'node:path';
import { type SearchOrder, selectionOfFile } from '@prothgrid/coordinator/run';
import { parseBases, rangeOfHunt } from '@prothgrid/shared/hunts';
import { parseRange, parseSieveTo } from '@prothgrid/shared/notation';
import { checkHuntFlags, type HuntFlags } from '../../options/hunt.js';
import { openInput } from '../../options/input.js';
import { checkWritable } from '../../options/output.js';
import { formOfFlags, hasRangeFlag, type RangeFlags, rangeTextOf } from '../../options/range.js';
import { tell } from '../../terminal/output.js';

export interface RunFlags extends RangeFlags, HuntFlags {
  readonly file?: string;
  readonly factors?: string[];
  readonly firstPrime?: boolean;
  readonly proofs?: boolean;
  readonly sieveTo?: string;
  readonly certificate?: string;
  readonly data: string;
  readonly threads: number;
  readonly json?: boolean;
}

/** The search that the flags ask for. All bad input is refused here, before a database is started. */
export async function orderOf(flags: RunFlags): Promise<SearchOrder> {
  const { file, firstPrime, certificate, hunt } = flags;
  checkHuntFlags(flags);
  const proofs = flags.proofs === true || certificate !== undefined;
  const sieveTo = flags.sieveTo === undefined ? undefined : parseSieveTo(flags.sieveTo);
  if (certificate !== undefined) await checkWritable(certificate);
  if (file === undefined) {
    const given = parseRange(rangeTextOf(flags));
    const selection = {
      source: 'range',
      range: hunt === undefined ? given : rangeOfHunt(hunt, given),
    } as const;
    const bases = flags.bases === undefined ? undefined : parseBases(flags.bases);
    return { selection, hunt, bases, proofs, firstPrime, sieveTo };
  }
  const range = hasRangeFlag(flags) ? parseRange(rangeTextOf(flags)) : undefined;
  const name = file === '-' ? undefined : basename(file);
  const read = await selectionOfFile(await openInput(file), range, name, formOfFlags(flags));
  for (const note of read.notes) tell(note);
  return { selection: read.selection, name, proofs, sieveTo, firstPrime: firstPrime ?? read.firstPrime };
}
