import { navigate, useSearch } from 'wouter/use-browser-location';

export type Fields = Readonly<Record<string, string | undefined>>;

/** The filters of a page live in its address, so that it can be shared. */
export function useFilters(): Fields {
  return Object.fromEntries([...new URLSearchParams(useSearch())].filter(([, value]) => value !== ''));
}

export function withQuery(path: string, fields: Fields): string {
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(fields)) if (value !== undefined) query.set(key, value);
  return query.size === 0 ? path : `${path}?${query.toString()}`;
}

/** `state` goes into the browser's history, and comes back with Back and Forward. */
export function setFilters(fields: Fields, state?: unknown): void {
  navigate(withQuery(location.pathname, fields), { state });
}

export function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text);
}

/** A switch that is off is left out of a request. */
export function switchOf(text: string | undefined): true | undefined {
  return text === undefined || text === 'false' || text === '0' ? undefined : true;
}

export function choiceOf<Choice extends string>(
  choices: readonly Choice[],
  text: string | undefined,
): Choice | undefined {
  return choices.find((choice) => choice === text);
}
