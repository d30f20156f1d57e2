/** The documentation is held to the program: its links lead somewhere, its commands exist, and its examples run. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { cleanUp, type Ended, prothgrid, type RunOptions, scratchFolder } from './support/cli.js';
import { ADMIN_TOKEN, startGrid } from './support/grid.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const FENCE = /^```(\w*)\n([^]*?)^```$/gm;
/** A block is run if it has only these commands, which need no grid and print the same on every machine. */
const SELF_CONTAINED = ['run', 'sieve', 'test', 'verify'];

interface Example {
  readonly line: string;
  /** The words after `prothgrid`. */
  readonly args: readonly string[];
  /** What a `console` block shows below the line. */
  readonly shown?: readonly string[];
}

const read = (page: string): string => readFileSync(resolve(ROOT, page), 'utf8').replaceAll('\r\n', '\n');
const proseOf = (page: string): string => read(page).replaceAll(FENCE, '');
const linesOf = (text: string): string[] => text.split('\n').filter((line) => line !== '');

/** Splits a line as a shell would. Variables may stand before the command, and a comment after it. */
function exampleOf(line: string, shown?: readonly string[]): Example[] {
  const rest = /^(?:\w+=\S+ )*(?:npx )?prothgrid (.*?)(?: +#.*)?$/.exec(line)?.[1];
  if (rest === undefined) return [];
  const words = rest.match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
  return [{ line, args: words.map((word) => word.replace(/^(['"])(.*)\1$/, '$2')), shown }];
}

/** The examples of each `sh` and `console` block that has any. */
function blocksOf(page: string): Example[][] {
  return [...read(page).matchAll(FENCE)]
    .map(([, language, body = '']) => {
      if (language === 'sh') return linesOf(body).flatMap((line) => exampleOf(line));
      if (language !== 'console') return [];
      return body.split(/^\$ /m).flatMap((turn) => {
        const [line = '', ...shown] = linesOf(turn);
        return exampleOf(line, shown);
      });
    })
    .filter((block) => block.length > 0);
}

/** The commands in a page's sentences and tables. */
function mentionsOf(page: string): Example[] {
  return [...proseOf(page).matchAll(/`([^`]+)`/g)].flatMap(([, code = '']) => exampleOf(code));
}

function runnableOf(page: string): Example[] {
  return blocksOf(page)
    .filter((block) => block.every(({ args: [command = ''] }) => SELF_CONTAINED.includes(command)))
    .flat();
}

/** As GitHub makes them from the headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** A page's relative links, each with the absolute path of its file. */
function linksOf(page: string): { link: string; file: string; anchor: string | undefined }[] {
  return [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, path, anchor]) => ({
    link,
    file: path ? resolve(ROOT, dirname(page), path) : resolve(ROOT, page),
    anchor,
  }));
}

const helps = new Map<string, Promise<Ended>>();

async function helpOf(command: readonly string[]): Promise<{ flags: string[]; subcommands: string[] }> {
  const key = command.join(' ');
  const asked = helps.get(key) ?? prothgrid([...command, '--help']);
  helps.set(key, asked);
  const sections = (await asked).stdout.split('\n\n');
  const entries = (title: string, pattern: RegExp): string[] =>
    sections.find((section) => section.startsWith(title))?.match(pattern) ?? [];
  return {
    flags: entries('Options:', /(?<=^ {2}(?:-\w, )?)-[\w-]+/gm),
    subcommands: entries('Commands:', /(?<=^ {2})[\w-]+/gm),
  };
}

/** The subcommands and flags among `args` that the command's help does not list. */
async function unknownWords(args: readonly string[], command: readonly string[] = []): Promise<string[]> {
  const { flags, subcommands } = await helpOf(command);
  const [next = '', ...rest] = args;
  if (subcommands.length > 0 && /^[a-z][a-z-]*$/.test(next))
    return subcommands.includes(next) ? unknownWords(rest, [...command, next]) : [next];
  return args.filter((word) => /^--?[a-z]/.test(word) && !flags.includes(word));
}

/** All of standard output must be shown. Of standard error, which also has progress, a page may show any lines. */
async function expectToRun({ line, args, shown }: Example, options: RunOptions): Promise<void> {
  const { status, stdout, stderr } = await prothgrid(args, options);
  expect(status, `${line}\n${stderr}`).toBe(0);
  if (shown === undefined) return;
  const remarks = linesOf(stderr);
  expect(linesOf(stdout), `${line}\n${stderr}`).toEqual(shown.filter((text) => !remarks.includes(text)));
}

afterAll(cleanUp);

describe('links', () => {
  it.each(PAGES)('of %s lead to files and headings that exist', (page) => {
    const broken = linksOf(page).filter(
      ({ file, anchor }) => !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor)),
    );
    expect(broken.map(({ link }) => link)).toEqual([]);
  });

  it('lead to every page from the README or the index', () => {
    const linked = ['README.md', 'docs/README.md'].flatMap(linksOf).map(({ file }) => file);
    expect(PAGES.filter((page) => page !== 'README.md' && !linked.includes(resolve(ROOT, page)))).toEqual([]);
  });
});

describe('commands', () => {
  it('are found out when they do not exist', async () => {
    expect(await unknownWords(['search', 'begin', '1'])).toEqual(['begin']);
    expect(await unknownWords(['search', 'add', '--k', '3', '-y', '--proof'])).toEqual(['--proof']);
  });

  it.each(PAGES)('of %s exist, with their flags', async (page) => {
    const faults: string[] = [];
    for (const { line, args } of [...blocksOf(page).flat(), ...mentionsOf(page)])
      faults.push(...(await unknownWords(args)).map((word) => `${word} in: ${line}`));
    expect(faults).toEqual([]);
  });
});

describe('examples', () => {
  const pages = PAGES.filter((page) => runnableOf(page).length > 0);

  it('are found in both kinds of block', () => {
    expect(pages).toEqual(expect.arrayContaining(['README.md', 'docs/research.md', 'docs/operating.md']));
  });

  it.each(pages)('of %s run in turn, and print what is shown', async (page) => {
    const cwd = scratchFolder();
    for (const example of runnableOf(page)) await expectToRun(example, { cwd, env: { HOME: cwd } });
  });

  it('of docs/prpnet.md move a project to a grid', async () => {
    const grid = await startGrid({ command: 'up' });
    const cwd = scratchFolder();
    const options = { cwd, env: { PROTHGRID_SERVER: grid.url, PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN } };
    const sieve = ['sieve', '--k', '3..9', '--n', '1000..3000', '--to', '1G', '--output', 'sieved.abcd'];
    expect((await prothgrid(sieve, options)).status).toBe(0);
    const decided = await prothgrid(['test', '--file', 'sieved.abcd'], options);
    const [composite] = /^\S+(?= is composite)/m.exec(decided.stdout) ?? [];
    const by = 'received by Email: a@example.org  User: Bo  Machine: m  Instance: 1  Program: llr';
    writeFileSync(
      join(cwd, 'completed_tests.log'),
      `[2024-01-31 10:00:00 GMT] ${composite} ${by}  Residue: 0123456789ABCDEF  DoubleCheck? No\n` +
        `[2024-01-31 10:00:01 GMT] 3*2^2208+1 ${by}  Prover: llr  Residue:  PRIME\n`,
    );

    const steps = blocksOf('docs/prpnet.md').flat();
    for (const step of steps.filter(({ args }) => args[0] === 'search')) await expectToRun(step, options);

    expect(await grid.completed(1)).toMatchObject({ grade: 'sieve-file', imported: 1 });
    const { items } = await grid.call('listPrimes', { query: { finder: 'Bo' } });
    expect(items).toMatchObject([{ k: '3', n: 2208 }]);
  });
});
