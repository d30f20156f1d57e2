import { recall, remember, Store, useStore } from '../store.js';

const KEY = 'prothgrid.token';

export const adminToken = new Store(recall('sessionStorage', KEY) ?? recall('localStorage', KEY));

export function signIn(token: string, isKept: boolean): void {
  remember(isKept ? 'localStorage' : 'sessionStorage', KEY, token);
  adminToken.set(token);
}

export function signOut(): void {
  remember('localStorage', KEY, undefined);
  remember('sessionStorage', KEY, undefined);
  adminToken.set(undefined);
}

export function useIsOperator(): boolean {
  return useStore(adminToken) !== undefined;
}
