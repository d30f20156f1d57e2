/** The worker's logic, with no tie to Node. `ports` says what it needs in their place. */
export { gridAddress } from '../link/address.js';
export { RESTS } from '../schedule/schedule.js';
export { savedToken } from '../store/accounts.js';
export { describePace } from '../wording/index.js';
export type { Settings } from './settings.js';
export type { JobStatus, Status } from './status.js';
export { Worker } from './worker.js';
