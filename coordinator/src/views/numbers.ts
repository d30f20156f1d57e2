import { type NumberReport, prime as primeSchema } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { lookUpCandidate } from '@prothgrid/shared/notation';
import {
  type Candidate,
  candidateJson,
  candidateOf,
  cullenIndexOf,
  describeForm,
  digitsOf,
  formatCandidate,
  formOf,
  greatestN,
  isProperFactor,
  MAX_K,
  MAX_N,
} from '@prothgrid/shared/numbers';
import { exponent } from '@prothgrid/shared/protocol';
import { coveringSet } from '@prothgrid/shared/sieving';
import { formatCount } from '@prothgrid/shared/units';
import type { Grid } from '../core/context.js';
import { NotFoundError } from '../core/errors.js';
import { decoded, keyOf } from '../core/forms.js';
import type { Fact } from '../generated/client.js';
import { formatRes64, unsigned } from '../ledger/facts/value.js';
import { isGrade, type Place, readPlaces } from './account/index.js';
import { readProofs } from './evidence.js';
import { chosenForm } from './form-choice.js';
import { type Hold, holdsFor, isDelayed, type Viewer } from './holds.js';
import { findPrime } from './primes.js';

type Finding = Omit<NumberReport, 'k' | 'n' | 'b' | 'c' | 'cullen' | 'digits' | 'searches'>;

const COMPOSITE = { status: 'composite', verdict: 'composite' } as const;

function withinLimits(candidate: Candidate): Candidate {
  const { k, n } = candidate;
  if (k <= MAX_K && n >= 1 && exponent.safeParse(n - greatestN(candidate) + MAX_N).success) return candidate;
  const form = formOf(candidate);
  throw new InputError(
    `A grid holds numbers ${describeForm(form)} with ${form.b === 2 ? 'odd ' : ''}k < 2^63 and n from 1 to ${formatCount(greatestN(candidate))}. "prothgrid test" takes others.`,
  );
}

/** The number that an address names. Powers of the base move from k to n. */
export function candidateAt(params: { k: string; n: string }, form?: string): Candidate {
  if (BigInt(params.k) === 0n) throw new InputError('k = 0 gives no candidate. Give a k of 1 or more.');
  return withinLimits(candidateOf(BigInt(params.k), Number(params.n), chosenForm(form)));
}

async function findComposite(
  { db }: Grid,
  candidate: Candidate,
  holds: readonly Hold[],
): Promise<Fact | undefined> {
  const fact = await db.fact.findUnique({ where: { k_n_formCode: keyOf(candidate) } });
  return fact === null || fact.evidence === 'certificate' || isDelayed(holds, decoded(fact))
    ? undefined
    : fact;
}

async function describeFact({ db }: Grid, fact: Fact): Promise<Finding> {
  const { evidence, value, workerId } = fact;
  const where = { k_n_formCode: keyOf(decoded(fact)) };
  const [worker, proof, doubt] = await Promise.all([
    workerId === null
      ? null
      : db.worker.findUnique({ where: { id: workerId }, include: { volunteer: true } }),
    db.proof.findUnique({ where }),
    db.doubt.findUnique({ where }),
  ]);
  return {
    ...COMPOSITE,
    evidence,
    ...(value !== null &&
      (evidence === 'factor' ? { factor: `${unsigned(value)}` } : { res64: formatRes64(value) })),
    base: fact.base ?? undefined,
    decidedAt: fact.at.toISOString(),
    decidedBy: worker === null ? undefined : { volunteerId: worker.volunteerId, name: worker.volunteer.name },
    proofBytes: proof?.length,
    rechecking: doubt === null ? undefined : true,
  };
}

/** What the small sieve or a covering set removes is not stored, and is found again here. */
async function findSmallFactor({ engine }: Grid, candidate: Candidate): Promise<Finding | undefined> {
  const small = await engine.smallFactor(candidate);
  if (small?.kind === 'algebraic')
    return { ...COMPOSITE, evidence: 'algebraic', algebraicFactor: small.expression };
  const factor =
    small?.factor ??
    coveringSet(candidate.k, formOf(candidate))?.primes.find((p) => isProperFactor(BigInt(p), candidate));
  return factor === undefined ? undefined : { ...COMPOSITE, evidence: 'factor', factor: `${factor}` };
}

/** For a number with no verdict that may be shown. A cancelled search speaks only of what it had decided. */
function standingOf(places: readonly Place[]): Finding {
  const live = places.filter(({ search }) => search.state !== 'cancelled');
  const listed = live.filter((place) => place.listed);
  if (listed.some(({ status }) => status !== 'dropped' && status !== 'stopped')) return { status: 'waiting' };
  if (places.some((place) => !place.listed && (live.includes(place) || isGrade(place.status))))
    return { ...COMPOSITE, evidence: 'sieve-file' };
  return { status: listed.length > 0 ? 'skipped' : 'unknown' };
}

async function findingOf(
  grid: Grid,
  candidate: Candidate,
  places: readonly Place[],
  holds: readonly Hold[],
  viewer: Viewer,
): Promise<Finding> {
  const found = await findPrime(grid, candidate, viewer);
  if (found !== undefined) {
    const doubts = await grid.db.doubt.count({ where: keyOf(candidate) });
    const prime = primeSchema.parse(found);
    return {
      status: 'prime',
      verdict: 'prime',
      evidence: 'certificate',
      decidedAt: prime.foundAt,
      rechecking: doubts > 0 || undefined,
      certificate: found.certificate,
      prime,
    };
  }
  const fact = await findComposite(grid, candidate, holds);
  if (fact !== undefined) return describeFact(grid, fact);
  return (await findSmallFactor(grid, candidate)) ?? standingOf(places);
}

export async function describeNumber(
  grid: Grid,
  candidate: Candidate,
  viewer: Viewer,
): Promise<NumberReport> {
  const holds = await holdsFor(grid, viewer);
  const places = await readPlaces(grid, candidate, holds);
  return {
    ...candidateJson(candidate),
    cullen: cullenIndexOf(candidate),
    digits: digitsOf(candidate),
    ...(await findingOf(grid, candidate, places, holds, viewer)),
    searches: places.map(({ search }) => search.id),
  };
}

/** Of a number as people type it, with a note on how the text was read. */
export async function lookUp(grid: Grid, text: string, viewer: Viewer, form?: 'all'): Promise<NumberReport> {
  const { candidate, note } = lookUpCandidate(text, { everyForm: form === 'all' });
  return { ...(await describeNumber(grid, withinLimits(candidate), viewer)), note };
}

export async function readProof(grid: Grid, candidate: Candidate, viewer: Viewer): Promise<Uint8Array> {
  const fact = await findComposite(grid, candidate, await holdsFor(grid, viewer));
  const name = formatCandidate(candidate);
  const proof = fact === undefined ? undefined : (await readProofs(grid, [candidate])).get(name);
  if (proof !== undefined) return proof;
  throw new NotFoundError(`No proof of ${name} is on offer. Only a search with "proofs" keeps them.`);
}
