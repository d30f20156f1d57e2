/** Where a thread that computes starts. It tells the page that it has loaded, and is given the kernel and a port. */
import '../api/no-eval.js';
import type { ToThread } from '@prothgrid/engine/portable';
import { serveTasks } from '@prothgrid/engine/portable-thread';
import { loadKernel } from '@prothgrid/kernel/browser';
import type { ThreadStart } from './messages.js';

async function begin({ kernel, port }: ThreadStart): Promise<void> {
  await loadKernel(kernel);
  const serve = serveTasks((message) => port.postMessage(message));
  // The port has kept what the steward sent before this.
  port.onmessage = ({ data }: MessageEvent<ToThread>) => serve(data);
}

addEventListener('message', ({ data }: MessageEvent<ThreadStart>) => void begin(data).catch(reportError));
postMessage('loaded');
