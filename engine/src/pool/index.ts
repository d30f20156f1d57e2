export type * from './api.js';
export * from './engine.js';
export { testCost } from '../jobs/cost.js';
export { proofCost } from '../jobs/proofs.js';
export { rerunSeconds } from '../jobs/reruns.js';
export { HardwareError } from '@prothgrid/shared/proth';
