import { addressOf, type JsonRouteName, type RouteRequest, type RouteResponse } from '@prothgrid/shared/api';
import { QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { call } from './client.js';
import { ApiError } from './problems.js';
import { sessionToken } from './session.js';

export const queryClient = new QueryClient({
  defaultOptions: {
    // A grid on this machine answers while the browser thinks that it is offline.
    mutations: { networkMode: 'always' },
    queries: {
      networkMode: 'always',
      staleTime: 1000,
      retry: (failures, error) =>
        failures < 1 && !(error instanceof ApiError && error.status >= 400 && error.status < 500),
    },
  },
});

// The operator sees held primes, which must not outlast the session.
sessionToken.subscribe(() => void queryClient.resetQueries());

/** Every query whose key starts with this is read again when the grid changes. */
export const LIVE_KEY = 'live';

export function keyOf<Name extends JsonRouteName>(name: Name, request?: RouteRequest<Name>): string[] {
  return [LIVE_KEY, name, addressOf(name, request)];
}

export function useApi<Name extends JsonRouteName>(
  name: Name,
  request?: RouteRequest<Name>,
): UseQueryResult<RouteResponse<Name>> {
  return useQuery({
    queryKey: keyOf(name, request),
    queryFn: ({ signal }) => call(name, { ...request, signal }),
  });
}

/** The grid gives k·2^n + 1 alone unless it is asked for more. */
export const EVERY_FORM = { form: 'all' } as const;

export function useOverview(): UseQueryResult<RouteResponse<'overview'>> {
  return useApi('overview', { query: EVERY_FORM });
}

/** Makes a change to the grid. All that is on the page is read again after it. */
export function changeGrid<Result>(change: () => Promise<Result>): Promise<Result> {
  return change().finally(() => void queryClient.invalidateQueries({ queryKey: [LIVE_KEY] }));
}
