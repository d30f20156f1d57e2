// Whole tests, here and in another program, in turns.
import { cpus } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { low64Of, res64Of } from '@prothgrid/shared/certificates';
import { InputError, present } from '@prothgrid/shared/errors';
import { leastNonResidue } from '@prothgrid/shared/methods';
import { type ParsedNumber, parseNumber, quote } from '@prothgrid/shared/notation';
import { bitsOf, candidateOf, hasProthForm, isProthNumber, MAX_K, MAX_N } from '@prothgrid/shared/numbers';
import { FERMAT_BASE, residueOfPrime } from '@prothgrid/shared/powers';
import { modulusOfCandidate, planRun, ProthRun, type Trial } from '@prothgrid/shared/proth';
import { type Arithmetic, specialModulusOf } from '@prothgrid/shared/ring';
import { interruptSignal } from '../../terminal/interrupt.js';
import { formatTable, print, printJson, showLive, tell } from '../../terminal/output.js';
import { identify, type Peer, type PeerAnswer, runPeer } from './peer.js';

/** None has a factor below 10^6, so no program can cut its test short. The last is prime. */
const DEFAULT_NUMBERS = ['1201*2^50020+1', '1000003*2^100006+1', '1201*2^200016+1', '3*2^213321+1'];
/** Our test stops this often, to show its progress and to hear an interruption. */
const PIECE_MS = 200;

interface Comparison {
  readonly input: string;
  readonly kernel: string;
  readonly verdict: PeerAnswer['verdict'];
  readonly res64: string | undefined;
  readonly seconds: number;
  readonly peer: PeerAnswer & { readonly program: string; readonly seconds: number };
  /** Nothing where the peer ran no test like ours. */
  readonly speedUp: number | undefined;
  readonly agree: boolean;
}

class Pause extends Error {}

/** Nothing for a number that a grid settles with no test. */
function trialOf({ value, otherForm }: ParsedNumber): Trial | undefined {
  const form = specialModulusOf(value);
  const binary = form && candidateOf(form.k, form.n, { b: 2, c: form.c });
  const candidate = binary !== undefined && isProthNumber(binary) ? binary : (otherForm ?? binary);
  if (candidate === undefined || candidate.k > MAX_K || bitsOf(candidate) > MAX_N) return undefined;
  if (!hasProthForm(candidate))
    return value > 3n && value % 2n !== 0n && value % 3n !== 0n
      ? { candidate, base: FERMAT_BASE }
      : undefined;
  const search = isProthNumber(candidate) ? leastNonResidue(candidate, { passOverFactors: true }) : undefined;
  return search?.kind === 'base' ? { candidate, base: search.base } : undefined;
}

function trialIn(input: string): Trial {
  const trial = trialOf(parseNumber(input));
  if (trial !== undefined) return trial;
  throw new InputError(
    `--against compares the tests of a search, and ${quote(input)} has none. Give a Proth number that is no square, such as 3*2^20909+1, or another k*b^n+1 or k*b^n-1 that 2 and 3 do not divide.`,
  );
}

async function testHere(
  arithmetic: Arithmetic,
  trial: Trial,
  onPause: (fraction: number) => void,
): Promise<{ residue: bigint; seconds: number }> {
  const started = performance.now();
  let due = started + PIECE_MS;
  const run = new ProthRun(arithmetic.lanes([modulusOfCandidate(trial.candidate)]), planRun([trial]), {
    warn: tell,
    tick(resumable) {
      if (resumable && performance.now() > due) throw new Pause();
    },
  });
  for (;;) {
    try {
      const { residue } = present(run.finish()[0]);
      return {
        residue,
        seconds: (performance.now() - started) / 1000,
      };
    } catch (error) {
      if (!(error instanceof Pause)) throw error;
    }
    await setImmediate();
    onPause(run.fraction);
    due = performance.now() + PIECE_MS;
  }
}

const rounded = (value: number): number => Number(value.toPrecision(3));

async function compare(
  { input, trial }: { input: string; trial: Trial },
  peer: Peer,
  arithmetic: Arithmetic,
  signal: AbortSignal,
): Promise<Comparison> {
  showLive([`${input}: ${peer.name} is testing it`]);
  const theirs = await runPeer(peer, trial.candidate, arithmetic.name, signal);
  // Residues can be compared only for one base, and the peer's choice stands.
  const { residue, seconds } = await testHere(
    arithmetic,
    { ...trial, base: theirs.base ?? trial.base },
    (fraction) => {
      signal.throwIfAborted();
      showLive([`${input}: prothgrid is at ${Math.floor(100 * fraction)}%`]);
    },
  );
  const isHit = residue === residueOfPrime(trial.candidate);
  const isProth = hasProthForm(trial.candidate);
  const verdict = !isHit ? 'composite' : isProth ? 'prime' : 'probable prime';
  const res64 = isHit ? undefined : (isProth ? res64Of : low64Of)(residue);
  const ranTest = theirs.base !== undefined && (theirs.verdict !== 'composite' || theirs.res64 !== undefined);
  return {
    input,
    kernel: arithmetic.name,
    verdict,
    res64,
    seconds: rounded(seconds),
    peer: { program: peer.name, ...theirs, seconds: rounded(theirs.seconds) },
    speedUp: ranTest ? rounded(theirs.seconds / seconds) : undefined,
    agree: isHit === (theirs.verdict !== 'composite') && (!ranTest || res64 === theirs.res64),
  };
}

function cellsOf({ input, verdict, res64, seconds, peer, speedUp, agree }: Comparison): string[] {
  const ours = res64 ?? verdict;
  const agreement =
    speedUp === undefined ? `${verdict}; ${peer.program} ran no test like ours` : `both ${ours}`;
  return [
    input,
    `${seconds} s`,
    `${peer.seconds} s`,
    speedUp === undefined ? '-' : `${speedUp.toFixed(2)}×`,
    agree ? agreement : `DIFFER: ${ours} here, ${peer.res64 ?? peer.verdict} there`,
    peer.transform ?? '-',
  ];
}

export async function benchAgainst(
  path: string,
  numbers: readonly string[],
  arithmetic: Arithmetic,
  json: boolean,
): Promise<void> {
  const inputs = (numbers.length > 0 ? numbers : DEFAULT_NUMBERS).map((input) => ({
    input,
    trial: trialIn(input),
  }));
  const signal = interruptSignal();
  const peer = await identify(path, signal);
  if (!json) {
    const processor = cpus()[0]?.model.trim() ?? 'this processor';
    tell(`Whole tests by the clock, on one thread of ${processor}, with the ${arithmetic.name} kernel:`);
  }
  const rows: Comparison[] = [];
  try {
    for (const input of inputs) {
      const row = await compare(input, peer, arithmetic, signal).finally(() => showLive([]));
      rows.push(row);
      if (json) await printJson(row);
    }
  } finally {
    const heads = ['Number', 'prothgrid', peer.name, 'Speed-up', 'Result', 'Its transform'];
    if (!json && rows.length > 0) await print(formatTable([heads, ...rows.map(cellsOf)]));
  }
  const differing = rows.filter(({ agree }) => !agree).map(({ input }) => quote(input));
  if (differing.length > 0) {
    throw new Error(
      `${peer.name} and prothgrid disagree on ${differing.join(', ')}. Run the command again: if the results change, this machine computes wrongly; if they do not, please report them.`,
    );
  }
}
