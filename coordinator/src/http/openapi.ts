import swagger from '@fastify/swagger';
import { API_ROOT, LIVE_PATH, type Route, ROUTES } from '@prothgrid/shared/api';
import { VERSION } from '@prothgrid/shared/protocol';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';

const UPLOADS = new Set(
  Object.values<Route>(ROUTES).flatMap(({ upload, path }) => (upload === true ? [API_ROOT + path] : [])),
);

const FILE_BODY = { consumes: ['application/octet-stream'], body: { type: 'string', format: 'binary' } };

/** Serves the document that is made from the schemas of the routes added after this. */
export async function describeApi(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'prothgrid',
        version: VERSION,
        description: `A search for Proth and Cullen primes. Fields that do not apply are left out. A WebSocket at ${LIVE_PATH} pushes the overview.`,
      },
      components: { securitySchemes: { admin: { type: 'http', scheme: 'bearer' } } },
    },
    transform(route) {
      const { schema, url } = jsonSchemaTransform(route);
      return { url, schema: UPLOADS.has(url) ? { ...schema, ...FILE_BODY } : schema };
    },
    transformObject: jsonSchemaTransformObject,
  });
  app.get(`${API_ROOT}/openapi.json`, { schema: { summary: 'This document' } }, () => app.swagger());
}
