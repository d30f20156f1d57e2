export { Client, everyItem } from './client.js';
export { type Columns, formatShare, formatTime, parseId, serverCommand, show, showAll } from './command.js';
export type { ServerFlags } from './connection.js';
