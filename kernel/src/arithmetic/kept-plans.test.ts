import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { KeptPlans, keptPlans, MOST_KEPT, PLANS_FILE } from './kept-plans.js';

let folder: string;
let path: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'prothgrid-plans-'));
  path = join(folder, PLANS_FILE);
});

afterEach(() => rmSync(folder, { recursive: true }));

const anew = (processor = 'Zen'): KeptPlans => new KeptPlans(folder, processor);

it('keeps what each process has found, for its own processor', () => {
  const [first, second] = [anew(), anew()];
  first.set('a', 'one');
  second.set('b', 'two');
  expect([anew().get('a'), first.get('b'), anew('Core').get('a')]).toEqual(['one', 'two', undefined]);
  expect(readdirSync(folder)).toEqual([PLANS_FILE]);
});

it('opens a stored file of version 1', () => {
  copyFileSync(new URL(`fixtures/${PLANS_FILE}`, import.meta.url), path);
  expect([anew().get('a'), anew().get('b')]).toEqual(['one', 'two']);
});

it('passes over malformed entries', () => {
  writeFileSync(path, '{"version":1,"winners":[["Zen, a","one"],7,["Zen, b",2]]}');
  expect([anew().get('a'), anew().get('b')]).toEqual(['one', undefined]);
});

it.each(['', '\0\0\0', 'null', '[]', '{"version":1,"winners":[["Zen, a","on', '{"version":1,"winners":{}}'])(
  'replaces the damaged file %j',
  (text) => {
    writeFileSync(path, text);
    expect(anew().get('a')).toBeUndefined();
    anew().set('a', 'one');
    expect(anew().get('a')).toBe('one');
  },
);

it('neither reads nor replaces the file of a later version', () => {
  const text = '{"version":2,"winners":[["Zen, a","one"]]}';
  writeFileSync(path, text);
  const plans = anew();
  expect(plans.get('a')).toBeUndefined();
  plans.set('a', 'two');
  expect([plans.get('a'), readFileSync(path, 'utf8')]).toEqual(['two', text]);
});

it('remembers in memory where it cannot write, and leaves no litter', () => {
  mkdirSync(path);
  writeFileSync(join(folder, 'file'), '');
  for (const plans of [anew(), new KeptPlans(join(folder, 'file', 'below'), 'Zen')]) {
    plans.set('a', 'one');
    expect(plans.get('a')).toBe('one');
  }
  expect(readdirSync(folder).toSorted()).toEqual(['file', PLANS_FILE]);
});

it('drops the oldest when it is full', () => {
  const winners = Array.from({ length: MOST_KEPT }, (_, index) => [`Zen, ${index}`, 'old']);
  writeFileSync(path, JSON.stringify({ version: 1, winners }));
  anew().set('a', 'one');
  expect(['0', '1', 'a'].map((contest) => anew().get(contest))).toEqual([undefined, 'old', 'one']);
});

it('takes a folder, which it makes, or `off`', () => {
  expect(keptPlans('off')).toBeUndefined();
  keptPlans(join(folder, 'new'))?.set('a', 'one');
  expect(readdirSync(join(folder, 'new'))).toEqual([PLANS_FILE]);
});
