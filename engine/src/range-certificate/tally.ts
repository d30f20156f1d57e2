import {
  type Candidate,
  candidateJson,
  cullenIndexOf,
  formatCandidate,
  formJson,
  formOf,
  rootForm,
} from '@prothgrid/shared/numbers';
import { countCandidates, formatKs, formatRange, kSetOfValues } from '@prothgrid/shared/regions';
import { testCost } from '../jobs/cost.js';
import type { Header } from './header.js';
import { EVIDENCE_KINDS, type EvidenceKind, type RangeReport } from './report.js';

const CONFIDENCE = 0.99;
const MOST_UNCOVERED_KS = 1000;

function coverageOf({ uncovered, sieveFile, skipped }: RangeReport['evidence']): RangeReport['coverage'] {
  if (uncovered > 0) return 'partial';
  if (sieveFile > 0) return 'given-sieve-file';
  return skipped > 0 ? 'to-first-primes' : 'complete';
}

/** Counts the entries of a file as they are read. */
export class Tally {
  readonly #header: Header;
  readonly #sample: number;
  readonly #counts = Object.fromEntries(EVIDENCE_KINDS.map((kind) => [kind, 0])) as Record<
    EvidenceKind,
    number
  >;
  readonly #primes = new Map<string, Candidate>();
  readonly #uncoveredKs = new Set<bigint>();
  #listed: { count: number; kFrom: bigint; kTo: bigint; nFrom: number; nTo: number } | undefined;
  #drawn = 0;
  #searchCost = 0;
  #recomputedCost = 0;

  constructor(header: Header, sample: number) {
    this.#header = header;
    this.#sample = sample;
  }

  add(kind: EvidenceKind, count = 1): void {
    this.#counts[kind] += count;
  }

  addUncovered({ k }: Candidate): void {
    this.add('uncovered');
    if (this.#uncoveredKs.size < MOST_UNCOVERED_KS) this.#uncoveredKs.add(k);
  }

  addTested(candidate: Candidate, kind: 'proof' | 'recomputed' | 'prime', checked: boolean): void {
    const cost = testCost(candidate);
    this.add(kind);
    this.#searchCost += cost;
    if (checked && kind !== 'proof') this.#recomputedCost += cost;
    if (checked && kind !== 'prime') this.#drawn++;
    if (kind === 'prime') this.#primes.set(formatCandidate(candidate), candidate);
  }

  addListed({ k, n }: Candidate): void {
    const listed = (this.#listed ??= { count: 0, kFrom: k, kTo: k, nFrom: n, nTo: n });
    listed.count++;
    if (k < listed.kFrom) listed.kFrom = k;
    if (k > listed.kTo) listed.kTo = k;
    listed.nFrom = Math.min(listed.nFrom, n);
    listed.nTo = Math.max(listed.nTo, n);
  }

  report(checksum: string, inconclusive: { count: number; cost: number }): RangeReport {
    const { ranges, sieveFile } = this.#header;
    const listed = this.#listed;
    const counts = this.#counts;
    const evidence = {
      ...counts,
      proof: counts.proof - inconclusive.count,
      recomputed: counts.recomputed + inconclusive.count,
    };
    const byCullenIndex = ranges.length > 0 && ranges.every(({ family }) => family === 'cullen');
    const indexOf = (prime: Candidate): number | undefined => cullenIndexOf(prime, formOf(this.#header));
    const primes = [...this.#primes.values()]
      .sort((a, b) =>
        byCullenIndex ? (indexOf(a) ?? 0) - (indexOf(b) ?? 0) : Number(a.k - b.k) || a.n - b.n,
      )
      .map((prime) => ({ ...candidateJson(prime), cullen: indexOf(prime) }));
    const wouldNotice = Math.ceil(Math.log(1 - CONFIDENCE) / Math.log1p(-this.#sample));
    const of = counts.proof + counts.recomputed;
    return {
      valid: true,
      kind: 'range',
      ...formJson(this.#header),
      coverage: coverageOf(counts),
      ranges: ranges.map(formatRange),
      ...(listed && { listed: { ...listed, kFrom: `${listed.kFrom}`, kTo: `${listed.kTo}` } }),
      ...(counts.sieveFile > 0 && { sieveFile }),
      ...(counts.uncovered > 0 && {
        uncoveredKs: formatKs(kSetOfValues(this.#uncoveredKs, rootForm(this.#header).b)),
      }),
      candidates: ranges.reduce((count, range) => count + Number(countCandidates(range)), listed?.count ?? 0),
      evidence,
      recomputedShare:
        this.#searchCost === 0 ? 0 : (this.#recomputedCost + inconclusive.cost) / this.#searchCost,
      ...(this.#sample < 1 && {
        sample: { share: this.#sample, checked: this.#drawn, of, confidence: CONFIDENCE, wouldNotice },
      }),
      primes,
      checksum,
    };
  }
}
