import { tmpdir } from 'node:os';
import { expect, it } from 'vitest';
import { checkOutput } from './output.js';

it('refuses a folder as the output, and asks only for a writable folder where none is named', async () => {
  await expect(checkOutput(tmpdir())).rejects.toThrow('cannot be written');
  await expect(checkOutput(undefined)).resolves.toBeUndefined();
});
