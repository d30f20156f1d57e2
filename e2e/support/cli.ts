/** Runs the built `prothgrid` command as a user would. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { addonFault } from '@prothgrid/kernel/addon';
import { COMMAND_FLAGS, LONG } from './effort.js';

const BIN = fileURLToPath(new URL('../../cli/bin/prothgrid.js', import.meta.url));
const KEEP_PRIORITY = fileURLToPath(new URL('keep-priority.cjs', import.meta.url));

export type Env = Record<string, string | undefined>;

export interface Ended {
  /** Null if a signal ended it. */
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface RunOptions {
  readonly env?: Env;
  readonly input?: string | Uint8Array;
  readonly cwd?: string;
  /** Another build's `prothgrid.js`. */
  readonly bin?: string;
}

const running = new Set<Process>();
const folders: string[] = [];
const chores: (() => Promise<unknown>)[] = [];

/** A new folder, which `cleanUp` removes. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-test-'));
  folders.push(folder);
  return folder;
}

/** For `cleanUp` to do once the processes have ended. */
export function atCleanUp(chore: () => Promise<unknown>): void {
  chores.push(chore);
}

/** Ends every process and removes every folder that was made through this file. */
export async function cleanUp(): Promise<void> {
  await Promise.all([...running].map((child) => child.stop('SIGKILL')));
  await Promise.all(chores.splice(0).map((chore) => chore()));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

process.on('exit', () => running.forEach(({ child }) => child.kill('SIGKILL')));

/** Only ends a test that hangs. A long one computes for minutes on a busy machine. */
const HUNG_SECONDS = LONG ? 1200 : 300;

/** Polls until `probe` gives something truthy. One that throws is taken as not ready. */
export async function until<T>(
  what: string,
  probe: () => T | Promise<T>,
  seconds = HUNG_SECONDS,
): Promise<NonNullable<T>> {
  const deadline = performance.now() + 1000 * seconds;
  for (let cause: unknown, wait = 20; ; wait = Math.min(250, 1.5 * wait)) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > deadline) throw new Error(`Waited ${seconds} s in vain for ${what}.`, { cause });
    await sleep(wait);
  }
}

/** The environment in which a command runs this module first. */
export function preloading(source: string): Env {
  const path = join(scratchFolder(), 'preload.mjs');
  writeFileSync(path, source);
  return { NODE_OPTIONS: `--import ${pathToFileURL(path).href}` };
}

/** The developer's own grid and data folders must stay out of a test's reach. */
function isolated(env: Env): Env {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|REDIS_URL|PROTHGRID_(?!KERNEL|ADDONS|PLANS).*)$/.test(name),
  );
  const home = env['HOME'] ?? scratchFolder();
  return { ...Object.fromEntries(inherited), HOME: home, XDG_DATA_HOME: home, LOCALAPPDATA: home, ...env };
}

/** On a machine with no compiler, every command that computes begins with this warning. It is no part of any answer. */
function withoutKernelWarning(stderr: string): string {
  const isExpected = addonFault('arithmetic') !== undefined;
  return isExpected ? stderr.replace(/^Warning: The native kernel does not load .*\n/, '') : stderr;
}

export class Process {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<Ended>;
  stdout = '';
  stderr = '';

  constructor(args: readonly string[], { env = {}, input, cwd, bin = BIN }: RunOptions = {}) {
    this.child = spawn(process.execPath, [...COMMAND_FLAGS, '--require', KEEP_PRIORITY, bin, ...args], {
      env: isolated(env),
      cwd,
    });
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.child.stdin.on('error', () => {}).end(input);
    running.add(this);
    this.ended = new Promise((resolve) => {
      this.child.on('close', (status) => {
        running.delete(this);
        resolve({ status, stdout: this.stdout, stderr: withoutKernelWarning(this.stderr) });
      });
    });
  }

  get alive(): boolean {
    return running.has(this);
  }

  /** Waits for it to print something, on either stream. */
  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    const find = (): RegExpExecArray | null => pattern.exec(this.stdout + this.stderr);
    await until(`${pattern}`, () => find() !== null || !this.alive).catch(() => {});
    const match = find();
    if (match === null) throw new Error(`It never printed ${pattern}:\n${this.stdout}${this.stderr}`);
    return match;
  }

  stop(signal: NodeJS.Signals = 'SIGINT'): Promise<Ended> {
    this.child.kill(signal);
    return this.ended;
  }
}

/** Runs a command to its end. */
export function prothgrid(args: readonly string[], options?: RunOptions): Promise<Ended> {
  return new Process(args, options).ended;
}
