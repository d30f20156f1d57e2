import { describe, expect, it } from 'vitest';
import { InputError } from '../errors/index.js';
import { decisionJson, describeDecision, METHODS, parseMethod, type MethodName } from './index.js';
import { decided, stepsOf, type Options } from './testing/deciding.js';

const M127 = 2n ** 127n - 1n;

describe('the JSON line', () => {
  const line = (input: string, value: bigint, method?: MethodName, options?: Options): string =>
    JSON.stringify(decisionJson(input, decided(value, method, options)));

  it('is as documented', () => {
    expect(line('3*2^5+1', 97n)).toBe(
      '{"input":"3*2^5+1","k":"3","n":5,"verdict":"prime","method":"proth","witness":"5"}',
    );
    expect(line('3*2^4+1', 49n)).toBe(
      '{"input":"3*2^4+1","k":"3","n":4,"verdict":"composite","method":"trial-division","factor":"7"}',
    );
  });

  it('leaves out k and n where they mean nothing', () => {
    expect(line('M127', M127)).toBe('{"input":"M127","verdict":"prime","method":"lucas-lehmer"}');
    expect(line('10', 10n)).not.toContain('"k"');
    expect(line('(10^30+1)*2^3+1', 8n * 10n ** 30n + 9n)).toContain('"n":3');
  });

  it('bounds the error of random bases only, and names an assumption', () => {
    expect(line('x', M127, 'miller-rabin', { rounds: 10 })).toContain('"rounds":10,"errorBound":"2^-20"');
    expect(line('x', M127, 'solovay-strassen', { rounds: 7 })).toContain('"rounds":7,"errorBound":"2^-7"');
    expect(line('x', M127, 'miller-rabin', { bases: [2n, 3n] })).not.toContain('errorBound');
    expect(line('x', M127, 'fermat', { rounds: 3 })).not.toContain('errorBound');
    expect(JSON.parse(line('x', M127, 'miller-grh'))).toMatchObject({
      verdict: 'probable-prime',
      assumes: 'GRH',
    });
  });
});

describe('the line for people', () => {
  it('gives the evidence', () => {
    expect(describeDecision(decided(97n))).toBe('is prime (proth, witness 5)');
    expect(describeDecision(decided(M127, 'miller-rabin'))).toBe(
      'is a probable prime (miller-rabin, 32 rounds, error bound 2^-64)',
    );
  });
});

describe('a refusal', () => {
  it.each<[bigint, MethodName, Options, RegExp]>([
    [97n, 'lucas-lehmer', {}, /needs a number 2\^p-1\. Use n-plus-1/],
    [10n, 'proth', {}, /is even\. Use auto/],
    [M127, 'trial-division', {}, /below 10\^15.* Use auto/],
    [2n ** 61n - 1n, 'aks', {}, /up to 40 bits, and this number has 61\. Use auto/],
    [3n * 2n ** 20909n + 1n, 'sze-deterministic', {}, /up to 4096 bits.* Use sze/],
    [2n ** 1279n - 1n, 'miller-grh', {}, /up to 1024 bits/],
    [2n ** (2n ** 18n) + 1n, 'generalized-proth', {}, /up to 262144 bits/],
    [1n << (2n ** 27n), 'auto', {}, /more than 2\^27 bits/],
    [97n, 'proth', { rounds: 3 }, /takes no rounds.* miller-rabin/],
    [97n, 'bpsw', { factors: [3n] }, /takes no factors.* n-minus-1/],
    [97n, 'fermat', { rounds: 3, bases: [2n] }, /either rounds or bases/],
    [97n, 'fermat', { rounds: 0 }, /from 1 to/],
    [97n, 'fermat', { bases: [1n] }, /none below 2/],
    [97n, 'fermat', { bases: [194n] }, /multiple of the number/],
    [97n, 'lucas', { bases: [2n] }, /from 3 up/],
    [97n, 'pratt', { factors: [0n] }, /no factor below 2/],
  ])('gives its cause and a remedy (%#)', (value, method, options, message) => {
    expect(() => decided(value, method, options)).toThrow(InputError);
    expect(() => decided(value, method, options)).toThrow(message);
  });

  it('lists the methods for a name that is none', () => {
    expect(() => parseMethod('ecpp')).toThrow(/no method "ecpp"\. Use one of: auto, proth/);
  });
});

describe('options', () => {
  it('repeat a run for a seed', () => {
    const witnesses = [1n, 1n, 2n].map(
      (seed) => decided(M127 * (2n ** 89n - 1n), 'miller-rabin', { seed }).witness,
    );
    expect(witnesses[0]).toBe(witnesses[1]);
    expect(witnesses[0]).not.toBe(witnesses[2]);
  });

  it('pass over a base that the number divides', () => {
    expect(decided(7n, 'miller-rabin', { bases: [7n, 2n, 14n] }).verdict).toBe('prime');
  });

  it.each(METHODS)('explain the steps of $name', ({ name }) => {
    const steps = stepsOf(name === 'lucas-lehmer' ? 127n : 193n, name);
    expect(steps.length).toBeGreaterThan(0);
    expect(steps.join('\n')).not.toMatch(/undefined|NaN|\[object/);
  });

  it.each<MethodName>(['auto', 'sze', 'lucas', 'n-minus-1', 'generalized-proth'])(
    'stop a long run of %s when the progress callback throws',
    (method) => {
      const onProgress = (done: number): void => {
        if (done > 0.005) throw new Error(done < 0.5 ? 'stopped early' : 'stopped late');
      };
      expect(() => decided(3n * 2n ** 20909n + 1n, method, { onProgress })).toThrow('stopped early');
    },
  );
});
