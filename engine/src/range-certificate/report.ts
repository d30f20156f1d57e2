import {
  type Candidate,
  candidateJson,
  type CandidateJson,
  candidateOfJson,
  cullenIndexOf,
  describeForm,
  type Form,
  formatCandidate,
  formedOfJson,
  type FormJson,
  formJson,
  formOf,
  hasProthForm,
  nameOfIndices,
  rootForm,
  writtenIn,
} from '@prothgrid/shared/numbers';
import { countCandidates, formatKs, formatRange, kSetOfValues } from '@prothgrid/shared/regions';
import { formatCount } from '@prothgrid/shared/units';
import { testCost } from '../jobs/cost.js';
import type { Header } from './header.js';

/** Each kind of evidence, and how a report words it. */
const WORDING = {
  factor: 'have a factor, which was confirmed',
  algebraicFactor: 'have an algebraic factor, which was confirmed',
  coveringSet: 'belong to a k with a covering set, which was confirmed',
  proof: 'have a proof that they are composite',
  recomputed: 'are composite with no proof, and need a whole test',
  prime: 'are prime, and were proved again',
  skipped: 'lie past the first prime of their k, and were not searched',
  sieveFile: 'rest on the sieve file alone, and were NOT checked',
  uncovered: 'are NOT covered: nothing is claimed of them',
} as const;
type EvidenceKind = keyof typeof WORDING;

const CONFIDENCE = 0.99;
const MOST_UNCOVERED_KS = 1000;

/** What a valid certificate showed. Plain JSON. Its `b` and `c` are those in which the ranges are written. */
export interface RangeReport extends FormJson {
  readonly valid: true;
  readonly kind: 'range';
  /**
   * `complete`: there is no other prime among the candidates. `to-first-primes`: none before the first prime
   * of its k. `given-sieve-file`: either, if the sieve file is right. `partial`: some of a list are not covered.
   */
  readonly coverage: 'complete' | 'to-first-primes' | 'given-sieve-file' | 'partial';
  /** As the command line takes them. */
  readonly ranges: string[];
  /** Candidates that the file names one by one, with the bounds that they lie within. */
  readonly listed?: { count: number; kFrom: string; kTo: string; nFrom: number; nTo: number };
  readonly sieveFile?: string;
  /** The k, or the first thousand of them, that have a candidate that is not covered. */
  readonly uncoveredKs?: string;
  readonly candidates: number;
  readonly evidence: Record<EvidenceKind, number>;
  /** Of the work of the search's tests, by the kernel's model: the share that was done again in full. */
  readonly recomputedShare: number;
  readonly sample?: {
    readonly share: number;
    readonly checked: number;
    readonly of: number;
    readonly confidence: number;
    /** So many false entries, or more, would have been noticed with that confidence. */
    readonly wouldNotice: number;
  };
  readonly primes: (CandidateJson & { cullen?: number })[];
  /** The file's last checksum, which covers all of it. */
  readonly checksum: string;
}

function coverageOf({ uncovered, sieveFile, skipped }: RangeReport['evidence']): RangeReport['coverage'] {
  if (uncovered > 0) return 'partial';
  if (sieveFile > 0) return 'given-sieve-file';
  return skipped > 0 ? 'to-first-primes' : 'complete';
}

/** Counts the entries of a file as they are read. */
export class Tally {
  readonly #header: Header;
  readonly #sample: number;
  readonly #counts = Object.fromEntries(Object.keys(WORDING).map((kind) => [kind, 0])) as Record<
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

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

function conclusion({ coverage, evidence, sample, sieveFile, uncoveredKs }: RangeReport): string {
  const opening = sample === undefined ? 'Valid' : 'Valid as far as it was sampled';
  if (coverage === 'partial') {
    return `${opening}, but NOT complete: there may be other primes among the candidates that are not covered (k = ${uncoveredKs}).`;
  }
  const given = coverage === 'given-sieve-file' ? `, given the sieve file ${sieveFile}` : '';
  const upTo =
    evidence.skipped > 0
      ? `, but only up to the first prime of each k (${formatCount(evidence.skipped)} candidates lie past those)`
      : '';
  return `${opening}: the list of primes is complete${upTo}${given}.`;
}

/** As the ranges write it, and then by its own name if that differs. */
function describePrime(json: RangeReport['primes'][number], form: Form): string {
  const prime = candidateOfJson(json);
  const names = new Set([{ ...prime, ...writtenIn(form, prime), form }, prime].map(formatCandidate));
  return `${[...names].join(' = ')}${json.cullen === undefined ? '' : ` (${nameOfIndices({ b: 2, c: form.c })} ${json.cullen})`}`;
}

/** The report for a person, line by line. A line may hold text from the file. */
export function describeReport(report: RangeReport): string[] {
  const { ranges, listed, candidates, evidence, sample, primes } = report;
  const formed = formedOfJson(report);
  const ofForm = hasProthForm(formed) ? '' : ` ${describeForm(rootForm(formed))}`;
  const width = formatCount(candidates).length;
  const kinds = (Object.keys(WORDING) as EvidenceKind[]).filter((kind) => evidence[kind] > 0);
  const lines = [
    conclusion(report),
    ...ranges.map((range) => `Range: ${range}`),
    listed &&
      `List: ${formatCount(listed.count)} numbers${ofForm} named in the file, within k = ${listed.kFrom}..${listed.kTo} and n = ${listed.nFrom}..${listed.nTo}. Numbers not in that list are not covered.`,
    `Candidates: ${formatCount(candidates)}`,
    ...kinds.map((kind) => `  ${formatCount(evidence[kind]).padStart(width)} ${WORDING[kind]}`),
    sample === undefined
      ? 'Every proof was checked, and every whole test was run.'
      : `Sample: ${formatCount(sample.checked)} of the ${formatCount(sample.of)} proofs and whole tests of composites were checked, each with chance ${percent(sample.share)}. One hidden prime would escape with chance ${percent(1 - sample.share)}; ${formatCount(sample.wouldNotice)} or more false entries would be noticed with ${percent(sample.confidence)} confidence.`,
    `Computed again in full: ${percent(report.recomputedShare)} of the work of the search's tests.`,
    `Checksum: ${report.checksum}`,
    `Primes: ${formatCount(primes.length)}`,
    ...primes.map((prime) => `  ${describePrime(prime, formOf(formed))}`),
  ];
  return lines.filter((line) => line !== undefined);
}
