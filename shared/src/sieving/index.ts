export * from './algebraic.js';
export * from './columns.js';
export * from './covering.js';
export * from './cullen.js';
export * from './depth.js';
