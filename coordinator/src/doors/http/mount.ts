import {
  API_ROOT,
  type DownloadName,
  problem,
  type Route,
  type RouteName,
  type RoutePart,
  type RouteResponse,
  ROUTES,
} from '@prothgrid/shared/api';
import type { FastifyInstance, FastifyRequest, FastifySchema } from 'fastify';
import { z } from 'zod';
import type { Grid } from '../../core/context.js';
import type { Volunteer } from '../../generated/client.js';
import { blame } from '../../views/fields.js';
import type { Viewer } from '../../views/holds.js';
import { type Download, DOWNLOAD_LIMITS, Downloads } from './downloads.js';
import { Once } from './once.js';
import { HttpError, PROBLEM_TYPE } from './problems.js';
import { networkOf, type PublicShare } from './public-share.js';
import { readUpload } from './upload.js';
import { viewerOf, volunteerOf } from './viewer.js';

/** A request that has passed its route's schemas. */
export interface Call<Name extends RouteName> {
  readonly params: RoutePart<Name, 'params'>;
  readonly query: RoutePart<Name, 'query'>;
  readonly body: RoutePart<Name, 'body'>;
  readonly file: AsyncIterable<Uint8Array>;
  readonly viewer: Viewer;
  /** If the caller bears the token of a session. */
  readonly sessionId: string | undefined;
  /** On the routes that act for one. */
  readonly volunteer: Volunteer | undefined;
  /** The caller's network, for limits. */
  readonly address: string;
  /** The address under which the caller reaches the grid. */
  readonly base: string;
}

type Answer<Name extends RouteName> = Name extends DownloadName ? Download : RouteResponse<Name>;

export type Handlers = {
  readonly [Name in RouteName]: (call: Call<Name>) => Answer<Name> | Promise<Answer<Name>>;
};

function schemaOf(name: RouteName, route: Route): FastifySchema {
  const file = {
    description: 'A file.',
    content: { '*/*': { schema: z.string().meta({ format: 'binary' }) } },
  };
  return {
    operationId: name,
    summary: route.summary,
    ...(route.admin === true && { security: [{ admin: [] }] }),
    ...(route.volunteer === true && { security: [{ volunteer: [] }] }),
    ...(route.params && { params: route.params }),
    ...(route.query && { querystring: route.query }),
    ...(route.body && { body: route.body }),
    response: {
      [route.status ?? 200]: route.response ?? file,
      default: { description: 'A refusal or a fault.', content: { [PROBLEM_TYPE]: { schema: problem } } },
    },
  };
}

/** The admin token never travels by itself, as a cookie does, so a body's stated type need not be checked. */
function readBodies(scope: FastifyInstance, upload: boolean): void {
  const parseJson = scope.getDefaultJsonParser('error', 'error');
  scope.removeAllContentTypeParsers();
  if (upload) return scope.addContentTypeParser('*', (_request, _body, done) => done(null));
  scope.addContentTypeParser<string>('*', { parseAs: 'string' }, (request, body, done) => {
    if (body === '') done(null);
    else void parseJson(request, body, done);
  });
}

/** Serves every route of the API with its handler. */
export async function mountApi(
  app: FastifyInstance,
  grid: Grid,
  handlers: Handlers,
  share: PublicShare,
): Promise<void> {
  const { settings, log } = grid;
  const once = new Once();
  const volunteers = new WeakMap<FastifyRequest, Volunteer>();
  const downloads = new Downloads(log, DOWNLOAD_LIMITS);

  function mount<Name extends RouteName>(scope: FastifyInstance, name: Name): void {
    const route: Route = ROUTES[name];
    scope.route({
      method: route.method,
      url: API_ROOT + route.path,
      schema: schemaOf(name, route),
      // After the rate limit, so that wrong tokens count toward it, and before any of the body is read.
      async preParsing(request, reply) {
        reply.header('cache-control', 'no-store');
        if (route.admin === true && viewerOf(request) !== 'operator') {
          throw new HttpError(401, 'This needs the admin token. Send it as "Authorization: Bearer TOKEN".');
        }
        if (route.volunteer === true) volunteers.set(request, await volunteerOf(grid, request.headers));
      },
      async handler(request, reply) {
        const { params, query, body } = request;
        const viewer = viewerOf(request);
        const file = readUpload(request.raw, settings.maxUploadBytes);
        const base = settings.publicUrl ?? `${request.protocol}://${request.host}`;
        const call = {
          params,
          query,
          body,
          file,
          viewer,
          sessionId: request.caller?.sessionId,
          volunteer: volunteers.get(request),
          address: networkOf(request.ip),
          base,
        } as Call<Name>;
        async function answer(): Promise<unknown> {
          try {
            return await handlers[name](call);
          } catch (error) {
            throw route.upload === true ? blame('file', error) : error;
          }
        }
        if (route.response === undefined) {
          if (viewer === 'operator') return downloads.send(reply, (await answer()) as Download, viewer);
          const download = (await share.read(request, answer)) as Download;
          return downloads.send(reply, download, viewer, share.pacerOf(request, download));
        }
        reply.code(route.status ?? 200);
        if (viewer === 'operator')
          return reply.send(await (route.method === 'POST' ? once.run(request, answer) : answer()));
        // Such an answer is never shared with another visitor. An upload lasts as long as its sender likes.
        if (route.volunteer === true) {
          const act = route.upload === true ? answer : (): Promise<unknown> => share.read(request, answer);
          return reply.send(await (route.method === 'POST' ? once.run(request, act) : act()));
        }
        // Writing an answer out is a good part of its cost, so it is done within the turn.
        const text = await share.answer(request, async () => reply.serialize(await answer()) as string);
        return reply.type('application/json; charset=utf-8').send(text);
      },
    });
  }

  for (const upload of [false, true]) {
    await app.register(async (scope) => {
      readBodies(scope, upload);
      for (const name of Object.keys(ROUTES) as RouteName[]) {
        if ('upload' in ROUTES[name] === upload) mount(scope, name);
      }
    });
  }
}
