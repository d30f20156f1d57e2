import { expect, it } from 'vitest';
import { shellWord, workerCommand } from './commands.js';

it.each([
  ['Ада', 'Ада'],
  ["Ada O'Néil", `"Ada O'Néil"`],
  ['=<b>', '"=<b>"'],
  ['$HOME', "'$HOME'"],
  [`"it's"`, `'"it'\\''s"'`],
])('makes one shell word of %s', (text, word) => {
  expect(shellWord(text)).toBe(word);
});

it('writes only the options that were given', () => {
  const options = { name: 'A B', team: undefined, threads: '2', 'pause-on-battery': true };
  expect(workerCommand('https://grid.example', options)).toBe(
    'prothgrid worker https://grid.example --name "A B" --threads 2 --pause-on-battery',
  );
});
