import { expect, it } from 'vitest';
import { gpLine, shellWord, workerCommand } from './commands.js';

it.each([
  ['Ада', 'Ада'],
  ["Ada O'Néil", `"Ada O'Néil"`],
  ['=<b>', '"=<b>"'],
  ['$HOME', "'$HOME'"],
  [`"it's"`, `'"it'\\''s"'`],
])('makes one shell word of %s', (text, word) => {
  expect(shellWord(text)).toBe(word);
});

it('gives PARI/GP a proof that it can finish, or else a probable-prime test', () => {
  expect(gpLine({ k: '2', b: 3, n: 3000, c: 1 }, undefined)).toBe('print(isprime(2*3^3000+1,1))');
  expect(gpLine({ k: '3', b: 2, n: 827, c: -1 }, undefined)).toBe('print(isprime(3*2^827-1))');
  expect(gpLine({ k: '3', b: 2, n: 3276, c: -1 }, undefined)).toBe('print(ispseudoprime(3*2^3276-1))');
});

it('writes only the options that were given', () => {
  const options = { name: 'A B', team: undefined, threads: '2', 'pause-on-battery': true };
  expect(workerCommand('https://grid.example', options)).toBe(
    'prothgrid worker https://grid.example --name "A B" --threads 2 --pause-on-battery',
  );
});
