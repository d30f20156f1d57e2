import { Option } from 'commander';
import { wholeNumber } from './common.js';

export const DEFAULT_PORT = 8420;

export interface ServingFlags {
  readonly host: string;
  readonly port: number;
  readonly data: string;
  readonly threads: number;
  readonly json?: boolean;
}

export function hostOption(): Option {
  return new Option('--host <address>', 'where to listen; 0.0.0.0 lets other machines in').default(
    '127.0.0.1',
  );
}

export function portOption(): Option {
  return new Option('--port <number>', 'the port; 0 takes any free one')
    .argParser(wholeNumber(0, 65_535))
    .default(DEFAULT_PORT);
}
