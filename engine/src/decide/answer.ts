import type { Certificate } from '@prothgrid/shared/certificates';
import {
  type DecideOptions,
  type Decision,
  decisionJson,
  type DecisionJson,
  describeDecision,
} from '@prothgrid/shared/methods';
import type { Candidate } from '@prothgrid/shared/numbers';
import type { Study } from '../pool/api.js';

/** One number to decide. */
export interface Question {
  /** As it was given. */
  readonly text: string;
  /** Its k, n and form, where they are known already. */
  readonly candidate?: Candidate | undefined;
}

export interface AnswerOptions extends Pick<
  DecideOptions,
  'method' | 'rounds' | 'bases' | 'seed' | 'factors'
> {
  readonly explain?: boolean | undefined;
  readonly divides?: boolean | undefined;
  readonly certificates?: boolean | undefined;
}

/** A decision in the forms that are shown. It leaves out the number's value, which may be megabytes. */
export interface Answer {
  readonly json: DecisionJson & { readonly divides?: Study['divides']; readonly steps?: readonly string[] };
  /** To follow the number: `is prime (proth, witness 5)`. */
  readonly description: string;
  readonly certificate?: Certificate | undefined;
}

export function answerOf(text: string, decision: Decision, { certificates }: AnswerOptions): Answer {
  return {
    json: decisionJson(text, decision),
    description: describeDecision(decision),
    certificate: certificates ? decision.certificate : undefined,
  };
}
