export { describeJob } from './describe.js';
export { perform, type Performed } from './perform.js';
