export * from './candidate.js';
export * from './form.js';
export * from './json.js';
