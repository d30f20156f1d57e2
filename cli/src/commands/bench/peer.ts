// Runs a PRST or an LLR that the user has, and reads what it says.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import { quote } from '@prothgrid/shared/notation';
import { type Candidate, formatCandidate, hasProthForm } from '@prothgrid/shared/numbers';

export interface Peer {
  readonly command: string;
  readonly kind: 'PRST' | 'LLR';
  /** Its own name and version, such as `LLR2 1.3.3`. */
  readonly name: string;
}

export interface PeerAnswer {
  readonly verdict: 'prime' | 'probable prime' | 'composite';
  readonly res64?: string | undefined;
  /** Only where it ran the test that we do, and did not settle the number by division. */
  readonly base?: number | undefined;
  readonly transform?: string | undefined;
}

const VERSION_MS = 10_000;
/** A long test prints its progress for hours. All that matters is at the start and at the end. */
const KEPT_CHARACTERS = 8192;
const REMEDY = 'Give the path of a PRST or LLR program for the command line.';

/** Both programs write files where they run, so each run has a folder of its own. */
async function runInScratch(
  command: string,
  argsFor: (folder: string) => string[],
  signal: AbortSignal,
): Promise<{ output: string; seconds: number }> {
  const cwd = await mkdtemp(join(tmpdir(), 'prothgrid-peer-'));
  try {
    const started = performance.now();
    const child = spawn(command, argsFor(cwd), {
      cwd,
      signal,
      killSignal: 'SIGKILL',
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('latin1').on('data', (text: string) => {
        output += text;
        if (output.length > 2 * KEPT_CHARACTERS)
          output = output.slice(0, KEPT_CHARACTERS) + output.slice(-KEPT_CHARACTERS);
      });
    }
    // The exit status says nothing: PRST gives 1 for a prime.
    await once(child, 'close');
    return { output, seconds: (performance.now() - started) / 1000 };
  } finally {
    await rm(cwd, { recursive: true, force: true, maxRetries: 3 });
  }
}

export function readVersion(output: string): Omit<Peer, 'command'> | undefined {
  const [, program, version] = /\b(PRST|LLR2?)\b[^\r\n]*?\bversion (\d+(?:\.\d+)*)/i.exec(output) ?? [];
  if (program === undefined) return undefined;
  return { kind: program.toUpperCase() === 'PRST' ? 'PRST' : 'LLR', name: `${program} ${version}` };
}

/** Of Fermat's tests only PRST's is known to give our residue. */
const TESTS = { proth: /Proth (?:prime )?test/, fermat: /Fermat probabilistic test/ };

export function readAnswer(output: string, test: keyof typeof TESTS = 'proth'): PeerAnswer | undefined {
  const isPrime = / is prime!/.test(output);
  const isProbable = test === 'fermat' && / is a probable prime/.test(output);
  if (!isPrime && !isProbable && !/ is not prime| has a small factor/.test(output)) return undefined;
  const isOurs = TESTS[test].test(output);
  const base = isOurs ? /\ba = (\d+)/.exec(output)?.[1] : undefined;
  return {
    verdict: isPrime ? 'prime' : isProbable ? 'probable prime' : 'composite',
    res64: isOurs ? /RES64: ([\dA-F]{16})/.exec(output)?.[1] : undefined,
    base: base === undefined ? undefined : Number(base),
    transform: /Using ([\w -]*FFT length \d+[KM]?)/.exec(output)?.[1],
  };
}

/** A bare name that is no file here is looked for on the PATH. */
export async function identify(path: string, signal: AbortSignal): Promise<Peer> {
  const isHere = basename(path) !== path || (await stat(path).catch(() => undefined))?.isFile() === true;
  const command = isHere ? resolve(path) : path;
  const limit = AbortSignal.timeout(VERSION_MS);
  const { output } = await runInScratch(command, () => ['-v'], AbortSignal.any([signal, limit])).catch(
    (error: unknown) => {
      signal.throwIfAborted();
      const causes: Record<string, string> = {
        ENOENT: 'there is no such file',
        EACCES: 'it is not an executable file',
      };
      const cause = limit.aborted
        ? 'it did not answer -v'
        : (causes[codeOf(error) ?? ''] ?? messageOf(error));
      throw new InputError(`Could not run ${quote(path)}: ${cause}. ${REMEDY}`);
    },
  );
  const version = readVersion(output);
  if (version === undefined)
    throw new InputError(`${quote(path)} did not answer -v as PRST or LLR does. ${REMEDY}`);
  return { command, ...version };
}

/** One whole test on one thread. Beside our AVX2 kernel, the peer is asked to keep to AVX2 too. */
export async function runPeer(
  { command, kind, name }: Peer,
  candidate: Candidate,
  kernel: string,
  signal: AbortSignal,
): Promise<PeerAnswer & { seconds: number }> {
  const number = formatCandidate(candidate);
  const test = hasProthForm(candidate) ? 'proth' : 'fermat';
  // Unless it is told where to work, LLR moves to its own folder, where the user's settings and results are.
  const args = (folder: string): string[] =>
    kind === 'PRST'
      ? [
          '-d',
          ...(test === 'fermat' ? ['-fermat'] : []),
          ...(kernel === 'avx2' ? ['-cpu', 'FMA3'] : []),
          number,
        ]
      : ['-d', `-w${folder}`, ...(kernel === 'avx2' ? ['-oCpuSupportsAVX512F=0'] : []), `-q${number}`];
  const { output, seconds } = await runInScratch(command, args, signal).finally(() =>
    signal.throwIfAborted(),
  );
  const answer = readAnswer(output, test);
  if (answer !== undefined) return { ...answer, seconds };
  const last = output
    .trim()
    .split(/[\r\n]/)
    .at(-1);
  throw new Error(
    `${name} gave no verdict on ${number}. ${last ? `It ended with ${quote(last)}.` : 'It printed nothing.'} Check that it tests this number when you run it yourself.`,
  );
}
