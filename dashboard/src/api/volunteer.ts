import { recall, remember, Store } from '../store.js';

const KEY = 'prothgrid.volunteer';

/** The token under which this browser reserves blocks. */
export const volunteerToken = new Store(recall('localStorage', KEY));

export function keepToken(token: string | undefined): void {
  remember('localStorage', KEY, token);
  volunteerToken.set(token);
}
