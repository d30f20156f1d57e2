export * from './lock-folder.js';
export * from './write-atomically.js';
