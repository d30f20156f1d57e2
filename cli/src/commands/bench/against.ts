// Whole Proth tests, here and in another program, in turns.
import { cpus } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { InputError, present } from '@prothgrid/shared/errors';
import { leastNonResidue, type ProthResult, prothResultOf } from '@prothgrid/shared/methods';
import { parseNumber, quote } from '@prothgrid/shared/notation';
import { type Candidate, isProthNumber, MAX_N } from '@prothgrid/shared/numbers';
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
  readonly verdict: 'prime' | 'composite';
  readonly res64: string | undefined;
  readonly seconds: number;
  readonly peer: PeerAnswer & { readonly program: string; readonly seconds: number };
  /** Nothing where the peer ran no Proth test. */
  readonly speedUp: number | undefined;
  readonly agree: boolean;
}

class Pause extends Error {}

function trialIn(input: string): Trial {
  const form = specialModulusOf(parseNumber(input).value);
  const candidate: Candidate | undefined = form?.c === 1 ? { k: form.k, n: form.n } : undefined;
  const isProth = candidate !== undefined && isProthNumber(candidate) && candidate.n <= MAX_N;
  const search = isProth ? leastNonResidue(candidate, { passOverFactors: true }) : undefined;
  if (candidate !== undefined && search?.kind === 'base') return { candidate, base: search.base };
  throw new InputError(
    `--against compares Proth tests, and ${quote(input)} has none. Give a number k*2^n+1 with k below 2^n that is no square, such as 3*2^20909+1.`,
  );
}

async function testHere(
  arithmetic: Arithmetic,
  trial: Trial,
  onPause: (fraction: number) => void,
): Promise<{ result: ProthResult; seconds: number }> {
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
        result: prothResultOf(trial.candidate, residue),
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
  const { result, seconds } = await testHere(
    arithmetic,
    { ...trial, base: theirs.base ?? trial.base },
    (fraction) => {
      signal.throwIfAborted();
      showLive([`${input}: prothgrid is at ${Math.floor(100 * fraction)}%`]);
    },
  );
  const verdict = result.prime ? 'prime' : 'composite';
  const res64 = result.prime ? undefined : result.res64;
  const ranTest = theirs.base !== undefined && (theirs.verdict === 'prime' || theirs.res64 !== undefined);
  return {
    input,
    kernel: arithmetic.name,
    verdict,
    res64,
    seconds: rounded(seconds),
    peer: { program: peer.name, ...theirs, seconds: rounded(theirs.seconds) },
    speedUp: ranTest ? rounded(theirs.seconds / seconds) : undefined,
    agree: verdict === theirs.verdict && (!ranTest || res64 === theirs.res64),
  };
}

function cellsOf({ input, verdict, res64, seconds, peer, speedUp, agree }: Comparison): string[] {
  const ours = res64 ?? verdict;
  const agreement = speedUp === undefined ? `${verdict}; ${peer.program} ran no Proth test` : `both ${ours}`;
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
