/** Where a thread starts under Node. */
import { DiskJournal } from '../checkpoints/journal.js';
import { spillTo } from '../checkpoints/spill.js';
import { SharedControl } from '../threads/shared-control.js';
import { type Reply, type Request, runTask } from './run-task.js';

/** All that a thread can do. Each loads on first use, so that a thread starts quickly. */
const TASKS = {
  planRuns: async () => (await import('./plan-runs.js')).planRuns,
  advanceRuns: async () => (await import('./advance-runs.js')).advanceRuns,
  checkProofGroups: async () => (await import('./check-proofs.js')).checkProofGroups,
  keepMilestone: async () => (await import('./chains.js')).keepMilestone,
  checkChain: async () => (await import('./chains.js')).checkChain,
  decideCandidates: async () => (await import('./numbers.js')).decideCandidates,
  certifyCandidates: async () => (await import('./numbers.js')).certifyCandidates,
  certifyPrimes: async () => (await import('./numbers.js')).certifyPrimes,
  proveHits: async () => (await import('./hits.js')).proveHits,
  answerQuestions: async () => (await import('./answer.js')).answerQuestions,
  checkNumberCertificate: async () => (await import('./numbers.js')).checkNumberCertificate,
  studyPrime: async () => (await import('./study.js')).studyPrime,
  studyPrimes: async () => (await import('./study.js')).studyPrimes,
  sievePiece: async () => (await import('./sieve.js')).sievePiece,
  prepareRegion: async () => (await import('./sieve.js')).prepareRegion,
  findSurvivors: async () => (await import('./sieve.js')).findSurvivors,
  findSmallFactor: async () => (await import('./sieve.js')).findSmallFactor,
  smallSieveBlock: async () => (await import('./sieve.js')).smallSieveBlock,
  findFalseFactor: async () => (await import('./sieve.js')).findFalseFactor,
  huntBlock: async () => (await import('./hunts.js')).huntBlock,
  sievePairsPiece: async () => (await import('./hunts.js')).sievePairsPiece,
  prepareList: async () => (await import('./hunts.js')).prepareList,
  findFalsePairFactor: async () => (await import('./hunts.js')).findFalsePairFactor,
  timeTeam: async () => (await import('./time-team.js')).timeTeam,
  selfTest: async () => (await import('./self-test.js')).selfTest,
};

export type TaskName = keyof typeof TASKS;
type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type Input<Name extends TaskName> = Parameters<Task<Name>>[0];
export type Output<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;

export type SharedRequest = Request & { readonly control: SharedArrayBuffer };

export default function serve(request: SharedRequest): Promise<Reply> {
  return runTask(TASKS[request.name], request, {
    control: new SharedControl(request.control),
    spillTo,
    journalAt: (place, warn) => new DiskJournal(place, warn),
  });
}
