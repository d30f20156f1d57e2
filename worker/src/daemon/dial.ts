import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { MAX_COORDINATOR_FRAME_BYTES, SUBPROTOCOLS, WORKER_PATH } from '@prothgrid/shared/protocol';
import { getProxyForUrl } from 'proxy-from-env';
import { WebSocket } from 'ws';
import type { Dial, Log, Socket, SocketEvents } from '../ports/index.js';
import {
  followRedirect,
  type Obstacle,
  obstacleOfError,
  obstacleOfProxy,
  obstacleOfStatus,
} from './obstacles.js';

const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const CLOSE_GRACE_MS = 200;
const GOING_AWAY = 1001;

/** How a try ended: an obstacle, or a redirect, unless it had opened. */
type Ending = Obstacle & { readonly opened?: boolean; readonly location?: string | undefined };

function proxyOfEnvironment(address: URL): URL | undefined {
  const text = getProxyForUrl(address.origin);
  return /^https?:/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** `proxy` is an address or `none`. Without it, the usual variables of the environment decide. */
export function dialWith(proxy: string | undefined, log: Log): Dial {
  const chosen = proxy === undefined || proxy === 'none' ? undefined : new URL(proxy);
  const told = new Set<string>();
  const tellOnce = (line: string): void => {
    if (!told.has(line)) log.info(line);
    told.add(line);
  };
  /** A proxy for the web at large often does not reach a grid on the local network. */
  let aroundProxy = false;

  async function reach(address: URL, events: SocketEvents, signal: AbortSignal): Promise<Ending> {
    const usual = proxy === undefined ? proxyOfEnvironment(address) : undefined;
    if (usual === undefined || address.protocol === 'https:')
      return converse(address, chosen ?? usual, events, signal);
    const [first, second] = aroundProxy ? [undefined, usual] : [usual, undefined];
    const ending = await converse(address, first, events, signal);
    if (ending.opened === true || ending.location !== undefined) return ending;
    // If this try has run out of time, the next begins the other way.
    aroundProxy = !aroundProxy;
    if (signal.aborted) return ending;
    if (aroundProxy)
      tellOnce(`No connection through the proxy (${ending.cause}), so the worker tries without it too.`);
    return converse(address, second, events, signal);
  }

  async function follow(grid: URL, events: SocketEvents, signal: AbortSignal): Promise<Obstacle> {
    let address = new URL(WORKER_PATH, grid);
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const ending = await reach(address, events, signal);
      const next = ending.location === undefined ? ending : followRedirect(address, ending.location);
      if (!(next instanceof URL)) return next;
      if (next.origin !== address.origin) tellOnce(`${address.origin} redirects to ${next.origin}.`);
      // Some servers send every address to their front page.
      address = next.pathname === '/' ? new URL(WORKER_PATH, next) : next;
    }
    return { cause: 'its redirects go round in a circle', lasting: true };
  }

  return (grid, events, signal) => {
    void follow(grid, events, signal)
      .catch(obstacleOfError)
      .then(({ cause, lasting }) => events.onClosed(cause, lasting));
  };
}

/** One WebSocket, from its first byte to its end. */
async function converse(
  address: URL,
  proxy: URL | undefined,
  events: SocketEvents,
  signal: AbortSignal,
): Promise<Ending> {
  const agent = proxy && new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { signal });
  signal.throwIfAborted();
  // Through a proxy, the certificate of a bare IP address would be held to the name localhost.
  const host = address.hostname.replace(/^\[|\]$/g, '');
  const tls: object = {
    checkServerIdentity: (_: string, certificate: PeerCertificate) => checkServerIdentity(host, certificate),
  };
  const socket = new WebSocket(address.href.replace(/^http/, 'ws'), [...SUBPROTOCOLS], {
    ...tls,
    agent,
    maxPayload: MAX_COORDINATOR_FRAME_BYTES,
    perMessageDeflate: false,
  });
  let ending: Ending | undefined;
  let [opened, tunnelled] = [false, false];
  const cut = (): void => socket.terminate();
  signal.addEventListener('abort', cut);
  agent?.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
    tunnelled = statusCode === 200;
    if (!tunnelled && proxy !== undefined) ending ??= obstacleOfProxy(proxy, statusCode);
  });
  socket.on('error', (error) => {
    const obstacle = obstacleOfError(error);
    ending ??=
      proxy === undefined || tunnelled ? obstacle : { cause: `the proxy ${proxy.origin}: ${obstacle.cause}` };
  });
  socket.on('unexpected-response', (_, { statusCode = 0, headers }) => {
    ending ??= {
      ...obstacleOfStatus(statusCode),
      location: REDIRECTS.includes(statusCode) ? headers.location : undefined,
    };
    cut();
  });
  socket.on('open', () => {
    opened = true;
    events.onOpen(portOf(socket));
  });
  // Any bytes are a sign of life: pings wait behind a large job, which may take minutes to arrive.
  // A listener that came before the socket's own would take the first bytes from it.
  socket.on('upgrade', ({ socket: stream }) =>
    socket.once('open', () => stream.on('data', () => events.onHeard())),
  );
  socket.on('message', (data: Buffer) => events.onHeard(data.toString()));
  await new Promise((resolve) => socket.on('close', resolve));
  signal.removeEventListener('abort', cut);
  return { cause: 'the connection closed', ...ending, opened };
}

function portOf(socket: WebSocket): Socket {
  return {
    protocol: socket.protocol,
    showsPings: true,
    send: (data) => new Promise((resolve) => socket.send(data, () => resolve())),
    close() {
      socket.close(GOING_AWAY);
      setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
    },
  };
}
