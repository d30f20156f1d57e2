export { Client, everyItem } from './client.js';
export { type ServerFlags, withServerOptions } from './connection.js';
