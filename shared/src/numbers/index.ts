export * from './candidate.js';
export * from './form.js';
