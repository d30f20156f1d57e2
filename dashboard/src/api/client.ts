import {
  addressOf,
  type JsonRouteName,
  problem,
  type RouteName,
  type RouteRequest,
  type RouteResponse,
  ROUTES,
} from '@prothgrid/shared/api';
import { notify } from '../ui/notices.js';
import { adminToken, signOut } from './session.js';

/** `status` is 0 if the grid gave no answer. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Call<Name extends RouteName> extends RouteRequest<Name> {
  readonly file?: File;
  readonly signal?: AbortSignal;
  /** In place of the session's. */
  readonly token?: string;
}

export async function send<Name extends RouteName>(name: Name, request: Call<Name> = {}): Promise<Response> {
  const { body, file, signal, token = adminToken.get() } = request;
  const headers = new Headers();
  if (token !== undefined) headers.set('authorization', `Bearer ${token}`);
  if (file !== undefined) headers.set('content-type', 'application/octet-stream');
  if (body !== undefined) headers.set('content-type', 'application/json');
  const response = await fetch(addressOf(name, request), {
    method: ROUTES[name].method,
    headers,
    signal,
    body: file ?? JSON.stringify(body),
  }).catch(() => {
    throw new ApiError(
      0,
      'The grid does not answer. Check your connection, and that the coordinator is running.',
    );
  });
  if (response.ok) return response;
  if (response.status === 401 && token !== undefined && token === adminToken.get()) {
    signOut();
    notify('The grid no longer takes your token. Sign in again.');
  }
  const detail = problem.safeParse(await response.json().catch(() => undefined)).data?.detail;
  throw new ApiError(
    response.status,
    detail ?? `The grid answered with status ${response.status}. Try again in a moment.`,
  );
}

export async function call<Name extends JsonRouteName>(
  name: Name,
  request?: Call<Name>,
): Promise<RouteResponse<Name>> {
  return (await (await send(name, request)).json()) as RouteResponse<Name>;
}
