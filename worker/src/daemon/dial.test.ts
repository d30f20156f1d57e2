import { createServer, type OutgoingHttpHeaders } from 'node:http';
import { connect, type Socket } from 'node:net';
import { WORKER_PATH } from '@prothgrid/shared/protocol';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { listen, logInto, ScriptedGrid, until } from '../testing/scripted-grid.js';
import { dialWith } from './dial.js';
import { followRedirect } from './obstacles.js';

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

function dial(url: string, proxy?: string): Promise<'open' | { cause: string; lasting: boolean }> {
  return new Promise((resolve) => {
    const events = {
      onOpen: (socket: { close(): void }) => resolve((socket.close(), 'open')),
      onHeard: () => {},
      onClosed: (cause: string, lasting = false) => resolve({ cause, lasting }),
    };
    dialWith(proxy, logInto([]))(new URL(url), events, new AbortController().signal);
  });
}

async function answering(status: number, headers: OutgoingHttpHeaders = {}): Promise<string> {
  const server = createServer((_, response) =>
    response.writeHead(status, { connection: 'close', ...headers }).end(),
  );
  return `http://127.0.0.1:${await listen(server)}`;
}

/** Tunnels to the grid's port alone, whatever host is asked for; or refuses with a status. */
async function proxyTo(grid: ScriptedGrid | number): Promise<{ url: string; asked: string[] }> {
  const asked: string[] = [];
  const server = createServer().on('connect', (request, client: Socket) => {
    asked.push(`${request.url} ${request.headers['proxy-authorization'] ?? ''}`.trim());
    client.on('error', () => {});
    if (typeof grid === 'number') return void client.end(`HTTP/1.1 ${grid} No\r\n\r\n`);
    const upstream = connect(Number(new URL(grid.url).port), '127.0.0.1').on('error', () => client.destroy());
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream).pipe(client);
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, asked };
}

it.each([
  [200, /answers 200 and opens no WebSocket/, true],
  [401, /401 and wants a password/, true],
  [403, /403, so a firewall/, true],
  [502, /502, so the grid is down/, false],
])('says what an answer of %i means', async (status, cause, lasting) => {
  expect(await dial(await answering(status))).toEqual({ cause: expect.stringMatching(cause), lasting });
});

it('says when https is asked of a plain server', async () => {
  expect(await dial((await answering(200)).replace('http', 'https'))).toMatchObject({
    cause: expect.stringContaining('try the address with http://'),
  });
});

it.each([
  ['a ping', [0x89, 0]],
  ['the first of the 100 bytes of a message', [0x81, 100, 0x7b]],
])('takes %s for a sign of life', async (_, bytes) => {
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (_socket, request) =>
    request.socket.write(Uint8Array.from(bytes)),
  );
  const [onHeard, cut] = [vi.fn(), new AbortController()];
  const url = new URL(`http://127.0.0.1:${await listen(server)}`);
  onTestFinished(() => cut.abort());
  dialWith('none', logInto([]))(url, { onOpen() {}, onHeard, onClosed() {} }, cut.signal);
  expect(await until(() => onHeard.mock.calls[0])).toEqual([]);
});

describe('a redirect', () => {
  it.each([WORKER_PATH, '/'])('to %s on the same host is followed', async (path) => {
    const grid = await ScriptedGrid.start();
    expect(await dial(await answering(308, { location: grid.url + path }))).toBe('open');
  });

  it('in a circle is given up', async () => {
    expect(await dial(await answering(302, { location: WORKER_PATH }))).toMatchObject({
      cause: expect.stringContaining('circle'),
    });
  });

  it('leads from http to https, but not back, nor to another host', () => {
    const follow = (from: string, to: string): unknown => followRedirect(new URL(from), to);
    expect(follow('http://u:p@grid.test/a', 'https://grid.test/a')).toHaveProperty(
      'href',
      'https://u:p@grid.test/a',
    );
    expect(follow('https://grid.test/a', 'http://grid.test/a')).toMatchObject({ lasting: true });
    expect(follow('http://grid.test/a', 'https://hotel.test/')).toMatchObject({
      cause: expect.stringContaining('redirects to https://hotel.test;'),
    });
  });
});

describe('a proxy', () => {
  it('is taken from the environment, with its password, unless NO_PROXY or the setting says not to', async () => {
    const grid = await ScriptedGrid.start();
    const proxy = await proxyTo(grid);
    vi.stubEnv('HTTP_PROXY', proxy.url.replace('//', '//u:p@'));
    expect([await dial(grid.url), await dial(grid.url, 'none')]).toEqual(['open', 'open']);
    vi.stubEnv('NO_PROXY', '127.0.0.1');
    expect(await dial(grid.url)).toBe('open');
    expect(proxy.asked).toEqual([`${new URL(grid.url).host} Basic ${btoa('u:p')}`]);
  });

  it('for https is never gone around, and its refusal is told without its password', async () => {
    const proxy = await proxyTo(407);
    const url = (await answering(200)).replace('http', 'https');
    vi.stubEnv('HTTPS_PROXY', proxy.url.replace('//', '//u:secret@'));
    expect(await dial(url)).toEqual({
      cause: `the proxy ${proxy.url} answers 407 and wants a password; write it as http://USER:PASSWORD@HOST:PORT`,
      lasting: true,
    });
  });

  it('that does not reach a plain grid is gone around, unless the volunteer chose it', async () => {
    const grid = await ScriptedGrid.start();
    const proxy = await proxyTo(403);
    expect(await dial(grid.url, proxy.url)).toMatchObject({
      cause: expect.stringMatching(/^the proxy .* 403/),
    });
    vi.stubEnv('HTTP_PROXY', proxy.url);
    expect(await dial(grid.url)).toBe('open');
  });
});
