export { startSampleSearch } from '../searches/sample.js';
export { localWorkerToken } from '../volunteers/local.js';
export { adminTokenPath } from './admin-token.js';
export type { Grid } from './context.js';
export { type Coordinator, type CoordinatorOptions, startCoordinator, startLoneVerifier } from './start.js';
