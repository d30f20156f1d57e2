export { describeJob, perform, type Performed } from './perform.js';
