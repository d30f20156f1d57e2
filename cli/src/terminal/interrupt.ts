import { closeSync } from 'node:fs';

/** npm passes a terminal's Ctrl-C on to its child, so one key press may arrive twice within this time. */
const ECHO_MS = 500;

/** At its exit Node restores the terminal's modes, and aborts if the terminal has gone. It passes over a closed one. */
function leaveTerminal(): void {
  for (const descriptor of [0, 1, 2]) closeSync(descriptor);
}

/** Aborts at the first Ctrl-C, request to terminate or closing of the terminal. A second Ctrl-C or request ends the process at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.on(name, () => {
      if (controller.signal.aborted) return;
      controller.abort(new Error('Interrupted.'));
      setTimeout(() => process.on(name, () => process.exit(1)), ECHO_MS).unref();
    });
  }
  // On Windows these are the closing of the console, and Ctrl-Break.
  for (const name of ['SIGHUP', 'SIGBREAK'] as const) {
    process.on(name, () => controller.abort(new Error('Interrupted.')));
  }
  process.once('SIGHUP', () => process.once('exit', leaveTerminal));
  // A terminal that has gone refuses the last lines, which must not end the process before it has saved.
  process.stderr.on('error', () => {});
  return controller.signal;
}

/** Resolves when the signal aborts. */
export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
