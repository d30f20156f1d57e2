export * from './destination.js';
export * from './factor-lines.js';
export * from './job.js';
export * from './run.js';
