/** The steward's side of the threads that compute. The page starts them, in crew.ts, and each is reached by a port. */
import type { FromThread, Spawn } from '@prothgrid/engine/portable';
import type { ToCrew, ToSteward } from './messages.js';

let lastId = 0;

export function spawnWith(kernel: WebAssembly.Module): Spawn {
  return (listener) => {
    const id = ++lastId;
    const { port1: near, port2: port } = new MessageChannel();
    const onFailure = ({ data }: MessageEvent<ToSteward>): void => {
      if (data.type === 'thread-failed' && data.id === id) listener.onError(new Error(data.message));
    };
    addEventListener('message', onFailure);
    near.onmessage = ({ data }: MessageEvent<FromThread>) => listener.onMessage(data);
    postMessage({ type: 'start-thread', id, kernel, port } satisfies ToCrew, { transfer: [port] });

    return {
      post: (message) => near.postMessage(message),
      terminate() {
        removeEventListener('message', onFailure);
        near.close();
        postMessage({ type: 'end-thread', id } satisfies ToCrew);
      },
    };
  };
}
