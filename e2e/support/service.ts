import { onTestFinished } from 'vitest';
import { Process, type RunOptions, scratchFolder } from './cli.js';
import { ADDRESS, TestGrid } from './grid.js';

/** A process that is started again whenever it ends, as a service manager would. */
export class Service {
  readonly #start: () => Process;
  #wanted = true;
  process: Process;
  log = '';

  constructor(args: readonly string[], options: RunOptions = {}) {
    const data = scratchFolder();
    this.#start = () => new Process([...args, '--data', data, '--threads', '1'], options);
    this.process = this.#launch();
    onTestFinished(() => this.stop());
  }

  /** As a coordinator, if it is up. */
  get api(): TestGrid | undefined {
    const { process } = this;
    const url = process.child.killed ? undefined : ADDRESS.exec(process.stdout + process.stderr)?.[0];
    return url === undefined ? undefined : new TestGrid(url, '', process);
  }

  async stop(): Promise<void> {
    this.#wanted = false;
    await this.process.stop('SIGKILL');
  }

  #launch(): Process {
    const process = this.#start();
    void process.ended.then(({ stderr }) => {
      this.log += stderr;
      if (this.#wanted) this.process = this.#launch();
    });
    return process;
  }
}

/** The errors in a log of services. A start that a fault strikes ends with one, and is made again. */
export function errorsIn(log: string): string[] {
  return log
    .split('\n')
    .filter(
      (line) => / error /.test(line) && !line.startsWith('prothgrid: The storage went away during the start'),
    );
}
