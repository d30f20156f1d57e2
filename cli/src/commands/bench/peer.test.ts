import { describe, expect, it } from 'vitest';
import { readAnswer, readVersion } from './peer.js';

describe('readVersion', () => {
  it.each([
    ['PRST version 13.1.1679, GWnum library version 30.19', { kind: 'PRST', name: 'PRST 13.1.1679' }],
    ['LLR2 Program - Version 1.3.3, using Gwnum Library Version 30.19', { kind: 'LLR', name: 'LLR2 1.3.3' }],
    ['LLR Program - Version 4.0.5, using Gwnum Library Version 30.11', { kind: 'LLR', name: 'LLR 4.0.5' }],
    ['PFGW Version 4.0.4', undefined],
  ])('reads %s', (output, expected) => {
    expect(readVersion(`${output}\n`)).toEqual(expected);
  });
});

describe('readAnswer', () => {
  const res64 = 'A49C60224F2B2FE0';

  it.each([
    [
      `Using negacyclic AVX-512 FFT length 1536.\nProth test of N, a = 3, complexity = 9.\nN is not prime. RES64: ${res64}, time: 0.1 s.`,
      { verdict: 'composite', base: 3, res64, transform: 'negacyclic AVX-512 FFT length 1536' },
    ],
    [
      `Starting Proth prime test of N\r\nUsing FMA3 FFT length 1K, Pass1=128, a = 11\r\nN, bit: 1 / 2\r  \rN is not prime.  Proth RES64: ${res64}  Time : 1 ms.`,
      { verdict: 'composite', base: 11, res64, transform: 'FMA3 FFT length 1K' },
    ],
    [
      'Starting Proth prime test of N\na = 5\n\u001B[7mN is prime! (9 decimal digits)',
      { verdict: 'prime', base: 5 },
    ],
    ['N has a small factor : 3 !!', { verdict: 'composite' }],
    ['N is not prime, divisible by 3.', { verdict: 'composite' }],
    [`Fermat probabilistic test of N, a = 3.\nN is not prime. RES64: ${res64}`, { verdict: 'composite' }],
    ['Proth test of N, a = 3.\nSegmentation fault', undefined],
  ])('reads %j', (output, expected) => {
    expect(readAnswer(output)).toEqual(expected);
  });

  it.each([
    [
      `Fermat probabilistic test of N, a = 3.\nN is not prime. RES64: ${res64}`,
      { verdict: 'composite', base: 3, res64 },
    ],
    [
      'Fermat probabilistic test of N, a = 3.\nN is a probable prime.',
      { verdict: 'probable prime', base: 3 },
    ],
    [
      `Starting Lucas Lehmer Riesel prime test of N\nN is not prime.  LLR Res64: ${res64}`,
      { verdict: 'composite' },
    ],
  ])("reads %j where Fermat's test was asked for", (output, expected) => {
    expect(readAnswer(output, 'fermat')).toEqual(expected);
  });
});
