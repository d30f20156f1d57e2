import {
  type CandidateJson,
  candidateOfJson,
  describeForm,
  type Form,
  formatCandidate,
  formedOfJson,
  type FormJson,
  formOf,
  hasProthForm,
  nameOfIndices,
  rootForm,
  writtenIn,
} from '@prothgrid/shared/numbers';
import { formatCount } from '@prothgrid/shared/units';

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
export type EvidenceKind = keyof typeof WORDING;
export const EVIDENCE_KINDS = Object.keys(WORDING) as EvidenceKind[];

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
  const kinds = EVIDENCE_KINDS.filter((kind) => evidence[kind] > 0);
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
