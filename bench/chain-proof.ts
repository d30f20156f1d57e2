// What checking a chain of milestones costs, as a share of the test that made it. One thread, by processor time.
import { parseArgs } from 'node:util';
import { loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { Engine } from '@prothgrid/engine/pool';
import { present } from '@prothgrid/shared/errors';
import { systemRandom } from '@prothgrid/shared/math';
import { baseOf } from '@prothgrid/shared/methods';
import { parseForm, parseQuantity } from '@prothgrid/shared/notation';
import { type Candidate, type Form, formatCandidate, formOf, valueOf } from '@prothgrid/shared/numbers';
import { spanOf, toDigits } from '@prothgrid/shared/powers';
import {
  checkChainProofs,
  decodeChainProof,
  encodeChainProof,
  guardOf,
  takesProof,
} from '@prothgrid/shared/proofs';
import {
  blockLengths,
  modulusOfCandidate,
  PacedRing,
  planRun,
  ProthRun,
  type RunPlan,
} from '@prothgrid/shared/proth';
import type { LaneRing } from '@prothgrid/shared/ring';

const USAGE = `Usage: tsx bench/chain-proof.ts [--bits 1M] [--forms '2,-1 5,-1 5,1'] [--whole]
A test takes minutes, so the time of a sixteenth of it is scaled up, and the chain that is checked has random
milestones: the checker does the same work for a false chain, but for the guard, which is timed apart.
With --whole the test is run to its end, and its own chain is checked.`;

const { values: options } = parseArgs({
  options: {
    bits: { type: 'string', default: '1M' },
    forms: { type: 'string', default: '2,-1 5,-1 5,1' },
    whole: { type: 'boolean', default: false },
    help: { type: 'boolean', default: false },
  },
});
const SAMPLED_SHARE = 1 / 16;
const engine = new Engine({ threads: 1, inline: true });

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function timed<T>(work: () => T | Promise<T>): Promise<[T, number]> {
  const start = processorSeconds();
  const result = await work();
  return [result, processorSeconds() - start];
}

function ringOf(candidate: Candidate): LaneRing {
  return loadArithmetic().lanes([modulusOfCandidate(candidate)]);
}

function candidateNear(bits: number, form: Form): Candidate {
  const n = Math.round(bits / Math.log2(form.b));
  let k = 1201n;
  while (k % BigInt(form.b) === 0n || baseOf({ k, n, form }) === undefined) k++;
  return { k, n, form };
}

/** The first blocks are left out, since the power is still short there. So is the error check, which adds to a test. */
function estimateTest(plan: RunPlan): number {
  const marks: { fraction: number; seconds: number }[] = [];
  const enough = new Error('Enough.');
  const ring = ringOf(present(plan.trials[0]).candidate);
  const run: ProthRun = new ProthRun(ring, plan, {
    tick() {
      if (run.fraction >= 1 / plan.blocks)
        marks.push({ fraction: run.fraction, seconds: processorSeconds() });
      if (run.fraction >= SAMPLED_SHARE + 1 / plan.blocks) throw enough;
    },
  });
  try {
    run.finish();
  } catch (error) {
    if (error !== enough) throw error;
  }
  const [first, last] = [present(marks[0]), present(marks.at(-1))];
  return (last.seconds - first.seconds) / (last.fraction - first.fraction);
}

function randomChain(candidate: Candidate, plan: RunPlan): Uint8Array {
  const [pieces, modulus] = [2 ** plan.depth, valueOf(candidate)];
  const squarings = plan.blocks * present(blockLengths(plan)[0]);
  const digits = toDigits(systemRandom(modulus), formOf(candidate).b);
  const milestones = Array.from({ length: pieces }, () => digits);
  return encodeChainProof({
    candidate,
    segment: squarings / pieces,
    tail: spanOf(candidate) - squarings,
    milestones,
  });
}

async function measure(candidate: Candidate): Promise<{ test: number; check: number; bytes: number }> {
  if (options.whole) {
    const [{ proofs }, test] = await timed(() => engine.test({ candidates: [candidate], proofs: true }));
    const proof = present(proofs[0]);
    const [{ kind }, check] = await timed(() => engine.checkProof(candidate, proof));
    if (kind !== 'composite') throw new Error(`The proof of ${formatCandidate(candidate)} is ${kind}.`);
    return { test, check, bytes: proof.length };
  }
  const plan = planRun([{ candidate, base: 3 }], { residues: Infinity });
  const proof = randomChain(candidate, plan);
  const test = estimateTest(plan);
  // The engine would do a failed equation again with all its round-off watched, which a true chain is spared.
  const [, equations] = await timed(() => {
    const decoded = decodeChainProof(proof, candidate);
    if (typeof decoded === 'string') throw new Error(`The chain is malformed: ${decoded}.`);
    checkChainProofs(new PacedRing(ringOf(candidate), () => {}, true), [decoded], systemRandom);
  });
  const ring = ringOf(candidate);
  const residue = ring.load([valueOf(candidate) / 1_000_003n]);
  const [, guard] = await timed(() => ring.power(residue, [guardOf(candidate)]));
  return { test, check: equations + guard, bytes: proof.length };
}

if (options.help) console.log(USAGE);
else {
  const rows = [];
  for (const form of options.forms.split(' ').map(parseForm)) {
    const candidate = candidateNear(Number(parseQuantity(options.bits)), form);
    if (!takesProof(candidate))
      throw new Error(`${formatCandidate(candidate)} takes no proof. Give more bits.`);
    const { test, check, bytes } = await measure(candidate);
    rows.push({
      number: formatCandidate(candidate),
      'test, s': Number(test.toPrecision(3)),
      'check, s': Number(check.toPrecision(3)),
      'share, %': Number(((100 * check) / test).toFixed(2)),
      'proof, MB': Number((bytes / 1e6).toPrecision(3)),
    });
  }
  console.log(`Kernel: ${loadArithmetic().name}`);
  console.table(rows);
}
await engine.close();
