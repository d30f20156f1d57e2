import { InputError } from '../errors/index.js';
import { auto } from './auto.js';
import type { Decision, MethodName } from './core/decision.js';
import type { Task } from './core/task.js';
import { bpsw } from './probable/bpsw.js';
import { millerRabin } from './probable/miller-rabin.js';
import { proth } from './proth/hybrid.js';
import { szeDeterministic } from './sze/deterministic.js';
import { szeRandomized } from './sze/randomized.js';
import { trialDivision } from './trial-division.js';

type MethodOption = 'rounds' | 'bases' | 'factors';

export interface MethodInfo {
  readonly name: MethodName;
  /** One line, for a list of methods. */
  readonly description: string;
  /** The options that only some methods take. */
  readonly takes: readonly MethodOption[];
}

interface Method extends MethodInfo {
  readonly run: (task: Task) => Decision;
}

function method(
  name: MethodName,
  run: Method['run'],
  description: string,
  takes: MethodOption[] = [],
): Method {
  return { name, description, takes, run };
}

const CATALOGUE: readonly Method[] = [
  method('auto', auto, 'the cheapest proof that applies, else bpsw', ['factors']),
  method('proth', proth, 'Proth’s test of k·2^n+1 with k < 2^n, with no trial division'),
  method('sze', szeRandomized, 'Sze’s Algorithm 4.1: square roots from a random base'),
  method('sze-deterministic', szeDeterministic, 'Sze’s Algorithm 2.1: square roots from −1 (to 4096 bits)'),
  method('trial-division', trialDivision, 'every prime up to √N (below 10^15)'),
  method('miller-rabin', millerRabin, 'the strong test; a proof below 3.3·10^24', ['rounds', 'bases']),
  method('bpsw', bpsw, 'Baillie–PSW: probable prime, with no known exception'),
];

/** Every method, `auto` first. */
export const METHODS: readonly MethodInfo[] = CATALOGUE;

export function methodNamed(name: string): Method {
  const found = CATALOGUE.find((entry) => entry.name === name);
  if (found) return found;
  const names = CATALOGUE.map((entry) => entry.name).join(', ');
  throw new InputError(`There is no method ${JSON.stringify(name)}. Use one of: ${names}.`);
}

/** The name, checked. Throws an `InputError` that lists the methods if there is none of that name. */
export function parseMethod(name: string): MethodName {
  return methodNamed(name).name;
}

/** The methods that take an option, for a message. */
export function takersOf(option: MethodOption): string {
  const names = CATALOGUE.filter(({ takes }) => takes.includes(option)).map(({ name }) => name);
  return new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(names);
}
