import { type MapMark, primePath, restate, type SearchMap } from '@prothgrid/shared/api';
import { formatCount, formatShare, formatSpan, plural } from '@prothgrid/shared/units';
import { memo, type MouseEvent, type ReactNode, use, useMemo, useState } from 'react';
import { useLocation } from 'wouter';
import { SpokenForm } from '../ui/base.js';
import { Table } from '../ui/table.js';
import { Formula } from '../ui/values.js';
import { type Axis, axisOf, placeOf, runsOf, spread } from './map-geometry.js';

const MARK_WORDS: Record<MapMark, string> = {
  waiting: 'Waiting',
  sieving: 'Sieving',
  testing: 'Sieved',
  doubted: 'Being rechecked',
  dropped: 'Dropped',
  'sieve-file': 'Given a sieve file',
  imported: 'Given imported results',
  stopped: 'Past a first prime',
  sampled: 'Hunted, and sampled',
  hunted: 'Hunted',
  verified: 'Verified',
  covered: 'Covering set',
  empty: 'No candidate',
};
/** The pointer picks a prime within this many pixels. */
const REACH = 8;
const MOST_RULED_ROWS = 24;
const MOST_K_LABELS = 12;
/** In pixels. */
const HEIGHT = { row: 28, least: 64, most: 320 };

const percent = (share: number): string => `${100 * share}%`;

function kLabel({ ks }: SearchMap, row: number): string {
  const band = ks[row];
  if (band === undefined) return 'n';
  return band.from === band.to ? band.from : `${band.from}–${band.to}`;
}

const Marks = memo(function Marks({ map, axis }: { map: SearchMap; axis: Axis }): ReactNode {
  const rows = map.cells.length;
  const spoken = use(SpokenForm);
  const radius = map.primes.length > 600 ? 2.25 : map.primes.length > 150 ? 3.25 : 4;
  return (
    <>
      {map.cells.map((_, row) =>
        runsOf(map, row).map(({ mark, from, to }) => (
          <rect
            key={`${row} ${from}`}
            className={`mark-${mark}`}
            x={percent(axis.at(from))}
            width={percent(axis.at(to + 1) - axis.at(from))}
            y={percent(1 - (row + 1) / rows)}
            height={percent(1 / rows)}
          />
        )),
      )}
      {rows <= MOST_RULED_ROWS &&
        map.cells
          .slice(1)
          .map((_, row) => (
            <line key={row} x2="100%" y1={percent((row + 1) / rows)} y2={percent((row + 1) / rows)} />
          ))}
      {map.primes.map((prime) => {
        const { x, y } = placeOf(map, axis, prime, spoken);
        return <circle key={primePath(prime)} cx={percent(x)} cy={percent(1 - y)} r={radius} />;
      })}
    </>
  );
});

function MapInWords({ map }: { map: SearchMap }): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const describe = (row: number): string =>
    runsOf(map, row)
      .filter(({ mark }) => mark !== 'empty')
      .map((run) => `${MARK_WORDS[run.mark]} ${formatSpan(run)}`)
      .join('; ');
  return (
    <details onToggle={({ currentTarget }) => setIsOpen(currentTarget.open)}>
      <summary>The map as a table</summary>
      {isOpen && (
        <Table
          label="Stages of each band of k"
          items={[...map.cells.keys()]}
          keyOf={(row) => row}
          empty={null}
          columns={[
            { label: 'k', cell: (row) => kLabel(map, row) },
            { label: 'Stages, by n', look: 'grow', cell: describe },
            {
              label: 'Primes',
              look: 'figure',
              cell: (row) => map.primes.filter(({ kBand }) => kBand === row).length,
            },
          ]}
        />
      )}
    </details>
  );
}

/** k against n. A cell shows the least advanced stage of any candidate in it. */
export function StageMap({ map, isLogarithmic }: { map: SearchMap; isLogarithmic: boolean }): ReactNode {
  const [, navigate] = useLocation();
  const [pointed, setPointed] = useState<{ text: ReactNode; isPrime: boolean }>();
  const axis = useMemo(() => axisOf(map, isLogarithmic), [map, isLogarithmic]);
  const spoken = use(SpokenForm);
  const rows = map.cells.length;

  const total = map.marks.reduce((sum, { candidates }) => sum + candidates, 0);
  const legend = map.marks
    .filter(({ candidates }) => candidates > 0)
    .map(({ mark, candidates }) => ({
      mark,
      text: `${MARK_WORDS[mark]} ${formatShare(candidates / total)}`,
    }));
  const summary = legend.map(({ text }) => text);

  function locate({ currentTarget, clientX, clientY }: MouseEvent): {
    prime?: SearchMap['primes'][number];
    row: number;
    column: number;
  } {
    const { left, bottom, width, height } = currentTarget.getBoundingClientRect();
    const [across, up] = [clientX - left, bottom - clientY];
    const [nearest] = map.primes
      .map((prime) => ({ prime, ...placeOf(map, axis, prime, spoken) }))
      .map(({ prime, x, y }) => ({ prime, distance: Math.hypot(x * width - across, y * height - up) }))
      .filter(({ distance }) => distance <= REACH)
      .toSorted((a, b) => a.distance - b.distance);
    return {
      prime: nearest?.prime,
      row: Math.floor((up / height) * rows),
      column: map.ns.findIndex(({ to }) => axis.at(to + 1) > across / width),
    };
  }

  function point(event: MouseEvent): void {
    const { prime, row, column } = locate(event);
    const [band, mark] = [map.ns[column], map.marks[map.markedCells[row]?.[column] ?? -1]?.mark];
    if (prime !== undefined)
      setPointed({
        text: (
          <>
            <Formula {...restate(prime, spoken)} /> is prime
          </>
        ),
        isPrime: true,
      });
    else if (band !== undefined && mark !== undefined)
      setPointed({
        text: `${map.ks.length > 0 ? `k = ${kLabel(map, row)}, ` : ''}n = ${formatSpan(band)}: ${MARK_WORDS[mark].toLowerCase()}`,
        isPrime: false,
      });
  }

  function open(event: MouseEvent): void {
    const { prime } = locate(event);
    if (prime !== undefined) navigate(primePath(prime));
  }

  return (
    <>
      <div className="map">
        <div className="map-ks" aria-hidden>
          {map.ks.length > 0 &&
            spread(rows, MOST_K_LABELS).map((row) => (
              <span key={row} style={{ top: percent(1 - (row + 0.5) / rows) }}>
                {map.ks[row]?.from}
              </span>
            ))}
        </div>
        <svg
          role="img"
          aria-label={`Map of k against n. ${summary.join(', ')}. ${plural(map.primes.length, 'prime')} marked.`}
          height={Math.min(HEIGHT.most, Math.max(HEIGHT.least, HEIGHT.row * rows))}
          className={pointed?.isPrime ? 'over-prime' : undefined}
          onMouseMove={point}
          onMouseLeave={() => setPointed(undefined)}
          onClick={open}
        >
          <Marks map={map} axis={axis} />
        </svg>
        <div className="map-ns" aria-hidden>
          {axis.ticks.map((n) => {
            const share = axis.at(n + 0.5);
            return (
              <span key={n} style={{ left: percent(share), translate: percent(-share) }}>
                {formatCount(n)}
              </span>
            );
          })}
        </div>
      </div>
      <div className="row apart">
        <ul className="legend" aria-label="Shares of the candidates">
          {legend.map(({ mark, text }) => (
            <li key={mark}>
              <span className={`swatch mark-${mark}`} />
              {text}
            </li>
          ))}
          <li>
            <span className="swatch mark" />
            {map.morePrimes ? `The ${formatCount(map.primes.length)} largest primes` : 'Prime'}
          </li>
        </ul>
        <p className="note readout">
          {pointed?.text ??
            (map.ks.length > 0
              ? 'k runs up, and n across. Shares are of candidates'
              : 'The index n runs across')}
        </p>
      </div>
      <MapInWords map={map} />
    </>
  );
}
