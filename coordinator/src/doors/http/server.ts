import helmet from '@fastify/helmet';
import rateLimit from '@fastify/rate-limit';
import { codeOf, messageOf } from '@prothgrid/shared/errors';
import { fastify, type FastifyInstance } from 'fastify';
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import type { Grid } from '../../core/context.js';
import { serveBuilds } from './builds.js';
import { dashboardFolder, serveDashboard } from './dashboard.js';
import { catalogueHandlers } from './handlers/catalogue.js';
import { operationHandlers } from './handlers/operations.js';
import { reservationHandlers } from './handlers/reservations.js';
import { searchHandlers } from './handlers/searches.js';
import { volunteerHandlers } from './handlers/volunteers.js';
import { startLive } from './live.js';
import { serveMonitoring } from './monitoring.js';
import { mountApi } from './mount.js';
import { describeApi } from './openapi.js';
import { HttpError, MAX_JSON_BYTES, problemOf, refuseSocket, sendProblem } from './problems.js';
import { PublicShare } from './public-share.js';
import { SharedOverview } from './shared-overview.js';
import { routeUpgrades } from './upgrades.js';
import { discardRest } from './upload.js';
import { callerOf, viewerOf } from './viewer.js';

/** For the whole of a request to arrive, an upload included. */
const REQUEST_MS = 3_600_000;

function createApp({ settings, log }: Grid): FastifyInstance {
  const app = fastify({
    bodyLimit: MAX_JSON_BYTES,
    requestTimeout: REQUEST_MS,
    forceCloseConnections: true,
    return503OnClosing: false,
    trustProxy: settings.trustProxy ? (_address, hop) => hop === 0 : false,
    frameworkErrors: (error, _request, reply) => sendProblem(reply, problemOf(error)),
    clientErrorHandler(error, socket) {
      if (!socket.writable || socket.bytesWritten > 0) socket.destroy();
      else if (codeOf(error) === 'HPE_HEADER_OVERFLOW')
        refuseSocket(socket, 431, 'The address and headers are over 16 kB. Ask for less at a time.');
      else
        refuseSocket(
          socket,
          400,
          'This is no whole HTTP request. The grid speaks plain HTTP; TLS is for a proxy.',
        );
    },
  });
  app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  app.setErrorHandler((error, request, reply) => {
    const problem = problemOf(error);
    const route = `${request.method} ${request.routeOptions.url ?? ''}`;
    if (problem.status === 500) log.error({ err: error }, `${route} failed: ${messageOf(error)}`);
    if (error instanceof HttpError && error.retryAfter !== undefined)
      reply.header('retry-after', error.retryAfter);
    discardRest(request.raw);
    sendProblem(reply, problem);
  });
  return app;
}

async function guard(app: FastifyInstance, { settings }: Grid): Promise<void> {
  await app.register(helmet, {
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: ["'self'"],
        // For the kernel of a tab that volunteers. It allows no script to be made from text.
        scriptSrc: ["'self'", "'wasm-unsafe-eval'"],
        imgSrc: ["'self'", 'data:'],
        objectSrc: ["'none'"],
        baseUri: ["'none'"],
        formAction: ["'self'"],
        frameAncestors: ["'none'"],
      },
    },
    // Whether a host keeps to HTTPS is for the proxy that ends TLS to promise.
    strictTransportSecurity: false,
  });
  await app.register(rateLimit, {
    max: settings.requestsPerMinute,
    timeWindow: 60_000,
    allowList: (request) => viewerOf(request) === 'operator',
    errorResponseBuilder: (_request, { max, after }) =>
      new HttpError(429, `One address may make ${max} requests a minute. Try again in ${after}.`),
  });
}

/** The API, the dashboard and its live socket; not yet listening. Upgrades to WORKER_PATH are left to the gateway. */
export async function createHttpServer(grid: Grid, dashboard = dashboardFolder()): Promise<FastifyInstance> {
  const app = createApp(grid);
  const overview = new SharedOverview(grid);
  const share = new PublicShare(grid);
  app.decorateRequest('caller');
  app.addHook('onRequest', async (request) => {
    request.caller = await callerOf(grid, request.headers);
    if (viewerOf(request) === 'public') await share.admit(request.raw);
  });
  app.addHook('onSend', async (request) => {
    if (request.method === 'GET' || viewerOf(request) === 'public') return;
    overview.forget();
    share.forget();
  });
  await guard(app, grid);
  await describeApi(app);
  serveMonitoring(app, grid, overview);
  await mountApi(
    app,
    grid,
    {
      ...catalogueHandlers(grid, overview),
      ...searchHandlers(grid),
      ...volunteerHandlers(grid),
      ...reservationHandlers(grid),
      ...operationHandlers(grid),
    },
    share,
  );
  await serveBuilds(app, grid);
  await serveDashboard(app, dashboard);

  const live = startLive(grid, (form) => overview.read(form));
  app.addHook('preClose', () => live.stop());
  routeUpgrades(app.server, live, share);
  return app;
}
