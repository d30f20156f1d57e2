export { gridAddress } from '../link/address.js';
export { readIdentity } from '../store/identity.js';
export type { WorkerOptions } from './options.js';
export { startWorker, type Worker } from './start.js';
export { askToFinish, readStatus, type WorkerStatus } from './status.js';
