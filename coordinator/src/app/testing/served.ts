import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  addressOf,
  type JsonRouteName,
  type RouteName,
  type RouteRequest,
  type RouteResponse,
  ROUTES,
} from '@prothgrid/shared/api';
import type { FastifyInstance, LightMyRequestResponse } from 'fastify';
import { pino } from 'pino';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import type { Grid } from '../../core/context.js';
import { type Environment, readSettings } from '../../core/settings.js';
import { createHttpServer } from '../../doors/http/server.js';
import { copyEmptyDatabase } from '../../storage/testing/copies.js';
import type { Viewer } from '../../views/holds.js';
import { type OpenGrid, openGrid } from '../grid/open.js';
import { ADMIN_TOKEN, EMPTY_TABLES } from './desk.js';

export { ADMIN_TOKEN };
export const AS_OPERATOR = { authorization: `Bearer ${ADMIN_TOKEN}` };

/** The HTTP server of a grid in which nothing runs, so that a test sets every row. */
export class Served {
  constructor(
    readonly grid: Grid,
    readonly app: FastifyInstance,
  ) {}

  send<Name extends RouteName>(
    name: Name,
    request: RouteRequest<Name> & { file?: string | Uint8Array; token?: string } = {},
    viewer: Viewer = 'public',
  ): Promise<LightMyRequestResponse> {
    return this.app.inject({
      method: ROUTES[name].method,
      url: addressOf(name, request),
      headers: {
        ...(viewer === 'operator' && AS_OPERATOR),
        ...(request.token !== undefined && { authorization: `Bearer ${request.token}` }),
        ...(request.file !== undefined && { 'content-type': 'application/octet-stream' }),
      },
      payload: request.file ?? (request.body as object | undefined),
    });
  }

  /** The answer to a request that must succeed. */
  async call<Name extends JsonRouteName>(
    name: Name,
    request: RouteRequest<Name> & { file?: string | Uint8Array; token?: string } = {},
    viewer?: Viewer,
  ): Promise<RouteResponse<Name>> {
    const response = await this.send(
      name,
      request,
      viewer ?? ('admin' in ROUTES[name] ? 'operator' : 'public'),
    );
    expect(response.statusCode, response.body).toBeLessThan(300);
    return response.json();
  }

  listen(): Promise<string> {
    return this.app.listen({ host: '127.0.0.1', port: 0 });
  }
}

export interface Serving {
  /** A further server on the test file's database, which is emptied after each test. */
  serve(this: void, env?: Environment, dashboard?: string): Promise<Served>;
  readonly folder: string;
  readonly logged: string[];
}

export function useServers(): Serving {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-api-'));
  const logged: string[] = [];
  const log = pino({}, { write: (line: string) => logged.push((JSON.parse(line) as { msg: string }).msg) });
  const apps: FastifyInstance[] = [];
  let opened: OpenGrid;
  beforeAll(async () => {
    await copyEmptyDatabase(join(folder, 'grid'));
    opened = await openGrid(
      { folder: join(folder, 'grid'), env: {}, log, threads: 1 },
      readSettings({}, ADMIN_TOKEN),
    );
  });
  afterEach(async () => {
    await Promise.all(apps.splice(0).map((app) => app.close()));
    await opened.storage.database.pool.query(EMPTY_TABLES);
    logged.length = 0;
  });
  afterAll(async () => {
    await opened.close();
    rmSync(folder, { recursive: true, force: true });
  });
  return {
    folder,
    logged,
    async serve(env = {}, dashboard = join(folder, 'unbuilt')) {
      const grid = {
        ...opened,
        settings: readSettings({ PROTHGRID_PUBLIC_TIME: '1e9', ...env }, ADMIN_TOKEN),
      };
      const app = await createHttpServer(grid, dashboard);
      apps.push(app);
      return new Served(grid, app);
    },
  };
}
