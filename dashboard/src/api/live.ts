import { LIVE_HEARTBEAT_SECONDS, LIVE_PATH, type LiveMessage, type Overview } from '@prothgrid/shared/api';
import { Store } from '../store.js';
import { EVERY_FORM, keyOf, LIVE_KEY, queryClient } from './queries.js';
import { sessionToken } from './session.js';

const SILENCE_MS = 3 * LIVE_HEARTBEAT_SECONDS * 1000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 10_000;
/** The least time between two readings of a page, which keeps it far below the limit on requests. */
const REFRESH_MS = 2000;

export type Connection = { state: 'connecting' | 'live' } | { state: 'lost'; since: Date };
export const connection = new Store<Connection>({ state: 'connecting' });

let isRefreshDue = false;

function refreshSoon(): void {
  if (isRefreshDue) return;
  isRefreshDue = true;
  setTimeout(() => {
    isRefreshDue = false;
    void queryClient.invalidateQueries(
      {
        queryKey: [LIVE_KEY],
        predicate: ({ queryKey }) => queryKey[1] !== 'overview' || sessionToken.get() !== undefined,
        // A hidden tab reads again when it is shown.
        refetchType: document.hidden ? 'none' : 'active',
      },
      { cancelRefetch: false },
    );
  }, REFRESH_MS);
}

function takeOverview(overview: Overview): void {
  // The socket carries the public view. The operator's is fetched.
  if (sessionToken.get() === undefined)
    queryClient.setQueryData(keyOf('overview', { query: EVERY_FORM }), overview);
  refreshSoon();
}

/** Follows the grid for as long as the page is open. */
export function keepLive(retryMs = FIRST_RETRY_MS): void {
  const socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}${LIVE_PATH}?form=all`);
  const listening = new AbortController();
  let watchdog = setTimeout(giveUp, SILENCE_MS);
  let heardAt: Date | undefined;

  // A cut cable closes no socket, so silence counts too.
  function giveUp(): void {
    listening.abort();
    clearTimeout(watchdog);
    socket.close();
    if (connection.get().state !== 'lost') connection.set({ state: 'lost', since: heardAt ?? new Date() });
    const waitMs = heardAt === undefined ? retryMs : FIRST_RETRY_MS;
    setTimeout(() => keepLive(Math.min(LONGEST_RETRY_MS, 2 * waitMs)), waitMs * (0.5 + Math.random()));
  }

  function hear({ data }: MessageEvent<string>): void {
    clearTimeout(watchdog);
    watchdog = setTimeout(giveUp, SILENCE_MS);
    if (heardAt === undefined) connection.set({ state: 'live' });
    heardAt = new Date();
    const message = JSON.parse(data) as LiveMessage;
    if (message.type === 'overview') takeOverview(message.overview);
  }

  socket.addEventListener('message', hear, { signal: listening.signal });
  socket.addEventListener('close', giveUp, { signal: listening.signal });
}
