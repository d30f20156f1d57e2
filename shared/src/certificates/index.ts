export * from './check.js';
export {
  CERTIFICATE_FORMAT,
  certify,
  MAX_CERTIFICATE_BYTES,
  statedAs,
  TRIAL_DIVISION_LIMIT,
  type Certificate,
  type Proof,
} from './format.js';
export { low64Of, res64Of } from './residue.js';
