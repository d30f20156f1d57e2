import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import serveStatic from '@fastify/static';
import { quote } from '@prothgrid/shared/notation';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from './problems.js';

const NOT_BUILT =
  'The dashboard is not built. Run "npm run build". The API works without it: see /api/v1/openapi.json.\n';

export function dashboardFolder(): string {
  return join(dirname(createRequire(import.meta.url).resolve('@prothgrid/dashboard/package.json')), 'dist');
}

/** The dashboard routes its own pages, so each of their addresses gets its one document. */
function isPage({ method, url }: FastifyRequest): boolean {
  return (method === 'GET' || method === 'HEAD') && !/^\/(api|assets)([/?]|$)|^\/[^/?]*\.\w+(\?|$)/.test(url);
}

/** Serves the built dashboard, and answers whatever no other route does. */
export async function serveDashboard(app: FastifyInstance, folder: string): Promise<void> {
  const isBuilt = existsSync(join(folder, 'index.html'));
  if (isBuilt) {
    await app.register(serveStatic, {
      root: folder,
      dotfiles: 'ignore',
      cacheControl: false,
      preCompressed: true,
      setHeaders(response, path) {
        // The names of assets change with their content.
        const isAsset = path.startsWith(join(folder, 'assets'));
        response.setHeader('cache-control', isAsset ? 'max-age=31536000, immutable' : 'no-cache');
        response.setHeader('vary', 'accept-encoding');
      },
    });
  }
  app.setNotFoundHandler({ preHandler: app.rateLimit() }, (request, reply) => {
    if (isPage(request))
      return isBuilt ? reply.sendFile('index.html') : reply.type('text/plain').send(NOT_BUILT);
    const path = quote(request.url.split('?')[0] ?? '');
    throw new HttpError(
      404,
      `There is no route ${request.method} ${path}. /api/v1/openapi.json lists them all.`,
    );
  });
}
