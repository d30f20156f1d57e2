import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { findToken, serverAddress } from './connection.js';

const data = mkdtempSync(join(tmpdir(), 'prothgrid-client-'));
writeFileSync(join(data, 'admin-token'), 'saved\n');
afterAll(() => rmSync(data, { recursive: true }));

it('gives the saved token to a grid on this machine alone', async () => {
  for (const server of ['http://127.0.0.1:8420', 'localhost:1', 'https://[::1]/grid/']) {
    expect(await findToken({ server, data })).toBe('saved');
  }
  for (const server of [
    'https://grid.example',
    'http://127.0.0.1.example',
    'http://localhost@grid.example',
  ]) {
    expect(await findToken({ server, data })).toBeUndefined();
    expect(await findToken({ server, data, token: 'given' })).toBe('given');
  }
});

it('reads an address as people give it', () => {
  expect(['grid.example:8420', 'https://grid.example/base/'].map(serverAddress)).toEqual([
    'http://grid.example:8420',
    'https://grid.example/base',
  ]);
  for (const text of ['ftp://grid.example', 'http://', 'two words'])
    expect(() => serverAddress(text)).toThrow('no address');
});
