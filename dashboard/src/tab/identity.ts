/** The saved identity, for the page. It is loaded only when it is asked for. */
import { savedToken } from '@prothgrid/worker/core';
import { keepToken, volunteerToken } from '../api/volunteer.js';
import { forgetMemo } from './memo.js';
import { SiteData } from './site-data.js';
import { takeTurn } from './turn.js';

async function withSiteData<T>(use: (data: SiteData) => Promise<T>): Promise<T> {
  const data = await SiteData.open();
  return use(data).finally(() => data.close());
}

export function readToken(): Promise<string | undefined> {
  return withSiteData((data) => savedToken(data.files()));
}

/** Blocks that are reserved in this browser then go to the same volunteer. Returns whether there is a token. */
export async function shareToken(): Promise<boolean> {
  const token = await readToken();
  if (volunteerToken.get() === undefined) keepToken(token);
  return token !== undefined;
}

/** Any tab that works stops first. */
export async function forgetIdentity(): Promise<void> {
  const giveUp = await takeTurn({ onBlocked() {}, onWanted() {} });
  await withSiteData(async (data) => {
    if ((await savedToken(data.files())) === volunteerToken.get()) keepToken(undefined);
    await data.files().remove('');
  }).finally(giveUp);
  forgetMemo();
}
