/** The addresses of routes and pages, and the names of the files that are downloaded there. */
import type { z } from 'zod';
import { type CandidateJson, formatForm, formatUnit, hasProthForm } from '../numbers/index.js';
import { formatDate } from '../units/index.js';
import type { BlockFormat, Reservation } from './reservations.js';
import { API_ROOT, type Route, ROUTES } from './routes.js';
import { formOfJson } from './spelling.js';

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

/** The parts of a request to a route of one number. */
export function numberRequest(number: CandidateJson): {
  params: { k: string; n: string };
  query: { form?: string };
} {
  const form = formOfJson(number);
  return {
    params: { k: number.k, n: `${number.n}` },
    query: hasProthForm({ form }) ? {} : { form: formatForm(form) },
  };
}

/** A prime's page, below the grid's address. */
export function primePath(number: CandidateJson): string {
  const { form } = numberRequest(number).query;
  return `/primes/${number.k}/${number.n}${form === undefined ? '' : `?form=${form}`}`;
}

/** The name of a number's download. Windows allows no `*` in it. */
export function fileNameOf(
  number: Omit<CandidateJson, 'k'> & { k: string | bigint },
  extension: string,
): string {
  const form = formOfJson(number);
  return `${number.k}x${form.b}^${number.n}${formatUnit(form)}.${extension}`;
}

/** The deadline is in the name, since not every program takes a comment in the file. */
export function blockFileName({ id, dueAt }: Reservation, format: BlockFormat): string {
  const extension = { llr: 'abc', list: 'txt', abcd: 'abcd', newpgen: 'npg' }[format];
  return `block-${id}${dueAt === undefined ? '' : `-due-${formatDate(dueAt, 'day', 'iso')}`}.${extension}`;
}
