/** What `import { … } from 'prothgrid'` gives. A name that has been released here stays: see docs/library.md. */
export { availableKernels, loadArithmetic } from '@prothgrid/kernel/arithmetic';
export { type Certificate, type CertificateCheck, checkCertificate } from '@prothgrid/shared/certificates';
export { InputError } from '@prothgrid/shared/errors';
export {
  decide,
  decideCandidate,
  type DecideOptions,
  type Decision,
  decisionJson,
  type DecisionJson,
  describeDecision,
  type GroupElement,
  groupOperation,
  type Halt,
  type MethodInfo,
  type MethodName,
  METHODS,
  rootOfMinusOne,
  rootOfMinusOneSmooth,
  squareRoot,
} from '@prothgrid/shared/methods';
export {
  parseAnyCandidate,
  parseCandidate,
  type ParsedNumber,
  parseNumber,
} from '@prothgrid/shared/notation';
export {
  type Candidate,
  digitsOf,
  type Form,
  formatCandidate,
  isProthNumber,
  valueOf,
} from '@prothgrid/shared/numbers';
export { fermatDivisors, type FermatNumber, twinOf } from '@prothgrid/shared/questions';
export { type Arithmetic, bigintArithmetic, type Ring } from '@prothgrid/shared/ring';
export { candidateOf, cullenCandidate } from './candidates.js';
