import {
  type Candidate,
  candidateOf,
  cullenIndexOf,
  formOf,
  isProthNumber,
  MAX_K,
} from '../numbers/index.js';
import { plural } from '../units/index.js';
import type { Decision } from './core/decision.js';
import { show } from './core/task.js';

/** One line of `prothgrid test --json`. */
export interface DecisionJson {
  readonly input: string;
  readonly k?: string;
  readonly n?: number;
  readonly cullen?: number;
  /** Where the number was given as k·b^n ± 1, in a form other than k·2^n + 1. */
  readonly form?: { readonly k: string; readonly b: number; readonly n: number; readonly c: 1 | -1 };
  readonly verdict: Decision['verdict'];
  readonly method: Decision['method'];
  readonly witness?: string;
  readonly lucasParameter?: string;
  readonly factor?: string;
  readonly res64?: string;
  readonly rounds?: number;
  /** Such as `2^-64`: text, since the bound may be below the least double. */
  readonly errorBound?: string;
  readonly assumes?: 'GRH';
}

/** Every odd number is some k·2^n + 1. That is worth saying of a Proth number, a grid's candidate, or one so written. */
function formFields(input: string, value: bigint): Pick<DecisionJson, 'k' | 'n' | 'cullen'> {
  const candidate = candidateOf(value - 1n, 0);
  const { k, n } = candidate;
  if (n === 0 || !(isProthNumber(candidate) || k <= MAX_K || /\+\s*1\s*$/.test(input))) return {};
  const cullen = cullenIndexOf(candidate);
  return { k: k.toString(), n, ...(cullen !== undefined && { cullen }) };
}

function formJson(candidate: Candidate): DecisionJson['form'] {
  const { b, c } = formOf(candidate);
  return { k: candidate.k.toString(), b, n: candidate.n, c };
}

export function decisionJson(input: string, decision: Decision): DecisionJson {
  const { verdict, method, witness, lucasParameter, factor, res64, rounds, errorBits, assumes } = decision;
  return {
    input,
    ...formFields(input, decision.value),
    ...(decision.candidate && { form: formJson(decision.candidate) }),
    verdict,
    method,
    ...(witness !== undefined && { witness: witness.toString() }),
    ...(lucasParameter !== undefined && { lucasParameter: lucasParameter.toString() }),
    ...(factor !== undefined && { factor: factor.toString() }),
    ...(res64 !== undefined && { res64 }),
    ...(rounds !== undefined && { rounds }),
    ...(errorBits !== undefined && { errorBound: `2^-${errorBits}` }),
    ...(assumes !== undefined && { assumes }),
  };
}

/** The verdict and its evidence for a person, to follow the number: `is prime (proth, witness 5)`. */
export function describeDecision(decision: Decision): string {
  const { verdict, method, witness, lucasParameter, factor, res64, rounds, errorBits, assumes } = decision;
  const evidence = [
    method,
    witness !== undefined && `witness ${show(witness)}`,
    lucasParameter !== undefined && `Lucas parameter ${show(lucasParameter)}`,
    factor !== undefined && `factor ${show(factor)}`,
    res64 !== undefined && `res64 ${res64}`,
    rounds !== undefined && plural(rounds, 'round'),
    errorBits !== undefined && `error bound 2^-${errorBits}`,
    assumes !== undefined && `prime if ${assumes} holds`,
  ];
  return `is ${verdict === 'probable-prime' ? 'a probable prime' : verdict} (${evidence.filter(Boolean).join(', ')})`;
}
