export { removeCheckpoint, removeCheckpointsExcept } from './paths.js';
