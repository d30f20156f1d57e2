import type { Activity } from '@prothgrid/shared/api';
import type { ReactNode } from 'react';
import { useApi } from '../../api/queries.js';
import { TimeChart } from '../../charts/time-chart.js';
import { useFilters, withQuery } from '../../ui/address.js';
import { Card, Tabs } from '../../ui/layout.js';
import { Empty, Loaded } from '../../ui/states.js';

const SPANS = [
  { label: '10 min', minutes: 10 },
  { label: '1 h', minutes: 60 },
  { label: '6 h', minutes: 360 },
  { label: '24 h', minutes: 1440 },
] as const;

function ActivityChart({ points }: Activity): ReactNode {
  if (points.every(({ testsPerSecond }) => testsPerSecond === 0)) {
    const isSieving = points.some(({ factorsPerSecond }) => factorsPerSecond > 0);
    return (
      <Empty title="No test was verified in this time">
        {isSieving
          ? 'The workers have been sieving. Tests follow once the sieve is deep enough.'
          : 'The graph starts with the first result.'}
      </Empty>
    );
  }
  return (
    <TimeChart
      label="Tests a second"
      kind="rate"
      points={points.map(({ at, testsPerSecond }) => ({ at, value: testsPerSecond }))}
    />
  );
}

/** Tests a second over time: of the grid, or of one search. */
export function ActivityCard({ search }: { search?: number }): ReactNode {
  const filters = useFilters();
  const span = SPANS.find(({ minutes }) => `${minutes}` === filters['minutes']) ?? SPANS[0];
  const activity = useApi('activity', { query: { minutes: span.minutes, search } });
  const tabs = SPANS.map(({ label, minutes }) => ({
    label,
    href: withQuery(location.pathname, { ...filters, minutes: `${minutes}` }),
    isCurrent: minutes === span.minutes,
  }));
  return (
    <Card title="Tests a second" actions={<Tabs label="Span of the graph" tabs={tabs} />}>
      <Loaded query={activity}>{(data) => <ActivityChart {...data} />}</Loaded>
    </Card>
  );
}
