const SHOWN = 60;

/** The user's text for a one-line message: shortened, with every invisible character spelled out. */
export function quote(text: string): string {
  const short = text.length > SHOWN ? `${text.slice(0, SHOWN - 21)}…${text.slice(-20)}` : text;
  const visible = short.replace(
    /[\p{C}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`,
  );
  return `"${visible}"`;
}

/** A count with its thousands marked, the same in every locale. */
export function grouped(count: number | bigint): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
