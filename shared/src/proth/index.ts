export * from './faults.js';
export * from './milestones.js';
export * from './pacer.js';
export * from './plan.js';
export * from './run.js';
