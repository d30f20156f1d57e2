export * from './chain.js';
export * from './chain-check.js';
export * from './chain-format.js';
export * from './check.js';
export * from './depth.js';
export * from './format.js';
export * from './guard.js';
export * from './prove.js';
