export * from './algebraic.js';
export * from './algebraic-cells.js';
export * from './covering.js';
export * from './cullen.js';
export * from './depth.js';
