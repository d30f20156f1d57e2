import { InputError } from '../errors/index.js';
import { aks } from './aks/aks.js';
import { atkin } from './atkin/atkin.js';
import { auto } from './auto.js';
import type { Decision, MethodName } from './core/decision.js';
import type { Task } from './core/task.js';
import { generalizedProth } from './generalized-proth/generalized-proth.js';
import { lucasLehmer } from './neighbours/lucas-lehmer.js';
import { combined, nMinusOne, nPlusOne } from './neighbours/methods.js';
import { pratt } from './neighbours/pratt.js';
import { bpsw } from './probable/bpsw.js';
import { fermat } from './probable/fermat.js';
import { lucas } from './probable/lucas.js';
import { millerGrh } from './probable/miller-grh.js';
import { millerRabin } from './probable/miller-rabin.js';
import { solovayStrassen } from './probable/solovay-strassen.js';
import { proth } from './proth/hybrid.js';
import { pepin } from './proth/pepin.js';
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
  method('proth', proth, 'proves k*2^n+1 with k < 2^n; no trial division'),
  method('pepin', pepin, 'proves Fermat numbers, and Proth numbers unless 15 divides k'),
  method('sze', szeRandomized, 'proves Proth numbers by square roots from a random base'),
  method('sze-deterministic', szeDeterministic, 'the same from -1, with no random choice; to 4096 bits'),
  method('trial-division', trialDivision, 'proves numbers below 10^15'),
  method('fermat', fermat, 'probable prime, to base 2 by default', ['rounds', 'bases']),
  method('solovay-strassen', solovayStrassen, 'probable prime, by Euler’s criterion', ['rounds', 'bases']),
  method('miller-rabin', millerRabin, 'probable prime; a proof below 3.3*10^24', ['rounds', 'bases']),
  method('miller-grh', millerGrh, 'prime if the Riemann hypothesis (GRH) holds; to 1024 bits'),
  method('pratt', pratt, 'proves by all the factors of N-1, recursively', ['factors']),
  method('n-minus-1', nMinusOne, 'proves by factoring half of N-1', ['factors']),
  method('n-plus-1', nPlusOne, 'proves by factoring half of N+1', ['factors']),
  method('combined', combined, 'proves by factors of N-1 and N+1 together', ['factors']),
  method('lucas-lehmer', lucasLehmer, 'proves Mersenne numbers, 2^p-1'),
  method('lucas', lucas, 'probable prime, by a Lucas sequence', ['rounds', 'bases']),
  method('bpsw', bpsw, 'probable prime, with no known exception (Baillie-PSW)'),
  method('atkin', atkin, 'probable prime, by q-strong tests and square roots', ['rounds', 'bases']),
  method('generalized-proth', generalizedProth, 'proves A*m^s+w, w a root of unity modulo m^s'),
  method('aks', aks, 'proves any number in polynomial time, slowly; to 40 bits'),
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
