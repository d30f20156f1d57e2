import { InputError } from '../../errors/index.js';
import { formatSequence } from '../../notation/index.js';
import {
  type Form,
  formCode,
  formOf,
  greatestN,
  hasProthForm,
  MAX_K,
  PROTH,
  rootForm,
} from '../../numbers/index.js';
import type { CandidateRow } from '../candidates/row.js';
import { Pairs } from './pairs.js';
import { joinLeftOut, leaveOut, type LeftOut, noneLeftOut } from './report.js';

/** The rows of one form. */
class Pile {
  readonly pairs = new Pairs();
  /** As they would be reported, should rows of k·2^n + 1 turn up. */
  readonly taken = noneLeftOut();
  readonly pastLimits = noneLeftOut();
  readonly code: number;
  readonly greatestN: number;
  /** The base in which all the rows so far are written, or else that of their candidates. */
  base: number | undefined;

  constructor(readonly form: Form) {
    this.code = formCode({ form });
    this.greatestN = greatestN({ form });
  }
}

/**
 * Sorts the rows of a file into those of one form, and the rest. The form is the one asked for; or else k·2^n + 1,
 * if a row has it; or else the only one that the file has.
 */
export class Gatherer {
  readonly otherForms: LeftOut = noneLeftOut();
  /** A row that a search of another form would take. */
  rival: { readonly form: Form; readonly line: number } | undefined;
  #pile: Pile | undefined;

  constructor(private readonly asked: Form | undefined) {
    if (asked !== undefined) this.#pile = new Pile(rootForm({ form: asked }));
  }

  add(row: CandidateRow): void {
    const { candidate, line } = row;
    if (candidate === undefined) return leaveOut(this.otherForms, row);
    let pile = (this.#pile ??= new Pile(formOf(candidate)));
    if (formCode(candidate) !== pile.code) {
      if (this.asked !== undefined || !hasProthForm(candidate)) {
        this.rival ??= { form: row.written ?? formOf(candidate), line };
        return leaveOut(this.otherForms, row);
      }
      joinLeftOut(this.otherForms, pile.taken, pile.pastLimits);
      this.rival = { form: this.written, line };
      pile = this.#pile = new Pile(PROTH);
    }
    if (candidate.k > MAX_K || candidate.n > pile.greatestN) return leaveOut(pile.pastLimits, row);
    const base = row.written?.b ?? pile.form.b;
    pile.base = (pile.base ?? base) === base ? base : pile.form.b;
    pile.pairs.push(candidate.k, candidate.n);
    leaveOut(pile.taken, row);
  }

  /** The form as the file writes it. */
  get written(): Form {
    const { form = PROTH, base = form.b } = this.#pile ?? {};
    return { b: base, c: form.c };
  }

  /** The k and n of the candidates, in the root of their base. */
  finish(): { pairs: Pairs; pastLimits: LeftOut } {
    const pile = this.#pile ?? new Pile(PROTH);
    if (this.rival === undefined || this.asked !== undefined || hasProthForm(pile)) return pile;
    const { form, line } = this.rival;
    throw new InputError(
      `A search has one form, but the file starts with ${formatSequence(this.written)} and has ${formatSequence(form)} on line ${line}. ` +
        'Split the file, or choose one form. A command takes it as --base and --minus.',
    );
  }
}
