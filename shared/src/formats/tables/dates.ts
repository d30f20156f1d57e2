import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const TIME =
  /(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/;

type Parts = readonly [year: number, month?: number, day?: number];

function withNamedMonth(words: readonly string[]): Parts | undefined {
  const name = words.find((word) => /^[a-z]{3,}$/.test(word)) ?? '';
  const month = MONTHS.findIndex((each) => each.startsWith(name)) + 1;
  const year = words.find((word) => /^\d{4}$/.test(word));
  const day = words.find((word) => /^\d\d?(?:st|nd|rd|th)?$/.test(word));
  if (name === '' || month === 0 || year === undefined || words.length !== (day === undefined ? 2 : 3))
    return undefined;
  return day === undefined ? [Number(year), month] : [Number(year), month, Number.parseInt(day, 10)];
}

function partsOf(text: string, cell: string): Parts | undefined {
  const yearFirst =
    /^(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (yearFirst !== null) {
    const [year = 0, month, day] = yearFirst.slice(1).filter(Boolean).map(Number);
    return [year, month, day];
  }
  const yearLast = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/.exec(text);
  if (yearLast === null)
    return withNamedMonth(text.replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, '').split(/[-/., ]+/));
  const [first = 0, , second = 0, year = 0] = yearLast.slice(1).map(Number);
  // Every country that writes dates with full stops puts the day first.
  if (first > 12 || first === second || yearLast[2] === '.') return [year, second, first];
  if (second > 12) return [year, first, second];
  throw new InputError(
    `In the date ${quote(cell)} either number may be the month. Write it like 2024-01-31.`,
  );
}

/** Minutes from the start of the day as written to the same moment in UTC; 0 where no offset is given. */
function minutesInUtc(time: RegExpExecArray | null): number {
  const [, hours, minutes, half, sign, offsetHours, offsetMinutes = 0] = time ?? [];
  if (sign === undefined) return 0;
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (half === 'pm' ? 12 : 0);
  return (
    60 * hour + Number(minutes) - Number(`${sign}1`) * (60 * Number(offsetHours) + Number(offsetMinutes))
  );
}

/** A date as `2024-01-31`, or as `2024-01` or `2024` where no more is given. A time with an offset gives the day in UTC. */
export function readDate(cell: string): string {
  const text = cell.slice(0, 80).toLowerCase().replace(/\s+/g, ' ');
  const time = TIME.exec(text);
  const [year = 0, month, day] = partsOf(text.slice(0, time?.index), cell) ?? [];
  const date = new Date(Date.UTC(year, (month ?? 1) - 1, day ?? 1));
  if (
    year < 1000 ||
    year > 2999 ||
    date.getUTCMonth() + 1 !== (month ?? 1) ||
    date.getUTCDate() !== (day ?? 1)
  ) {
    throw new InputError(`${quote(cell)} is not a date with its year in full. Write it like 2024-01-31.`);
  }
  date.setUTCMinutes(minutesInUtc(time));
  return date.toISOString().slice(0, month === undefined ? 4 : day === undefined ? 7 : 10);
}
