import type { z } from 'zod';
import { API_ROOT, type Route, ROUTES } from './routes.js';

export type RouteName = keyof typeof ROUTES;

/** One part of a route, as its schema gives it. */
export type RoutePart<Name extends RouteName, Part extends keyof Route> =
  (typeof ROUTES)[Name] extends Record<Part, infer Schema extends z.ZodType> ? z.output<Schema> : undefined;

export type RouteResponse<Name extends RouteName> = RoutePart<Name, 'response'>;

/** The routes that answer with a file. */
export type DownloadName = {
  [Name in RouteName]: RouteResponse<Name> extends undefined ? Name : never;
}[RouteName];
export type JsonRouteName = Exclude<RouteName, DownloadName>;

export interface RouteRequest<Name extends RouteName> {
  readonly params?: RoutePart<Name, 'params'>;
  readonly query?: Partial<RoutePart<Name, 'query'>>;
  readonly body?: Partial<RoutePart<Name, 'body'>>;
}

type Fields = Readonly<Record<string, string | number | boolean | undefined>>;

/** The path and query of a request: `/api/v1/searches/7/results?format=llr`. */
export function addressOf<Name extends RouteName>(name: Name, request: RouteRequest<Name> = {}): string {
  const { params = {}, query = {} } = request as { params?: Fields; query?: Fields };
  const path = ROUTES[name].path.replace(/:(\w+)/g, (_, key: string) =>
    encodeURIComponent(params[key] ?? ''),
  );
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${encodeURIComponent(value)}`],
  );
  return `${API_ROOT}${path}${pairs.length > 0 ? '?' : ''}${pairs.join('&')}`;
}
