import {
  type BuildFile,
  type BuildIndex,
  BUILDS,
  CHECKSUMS_FILE,
  DOWNLOADS_PATH,
} from '@prothgrid/shared/api';
import { formatBytes } from '@prothgrid/shared/units';
import { useQuery } from '@tanstack/react-query';
import { Fragment, type ReactNode } from 'react';
import { ApiError } from '../../api/problems.js';
import { useOverview } from '../../api/queries.js';
import { buildsFor, type Platform, type Visitor } from '../../text/systems.js';
import { Code } from '../../ui/code.js';
import { Card } from '../../ui/layout.js';
import { Loaded } from '../../ui/states.js';
import { type Column, Table } from '../../ui/table.js';

interface ClientHints {
  readonly userAgentData?: { getHighEntropyValues(hints: string[]): Promise<{ architecture?: string }> };
}

const ADVICE: Readonly<Record<Platform, { name: string; start: string; unsigned: string }>> = {
  win32: {
    name: 'Windows',
    start: 'Right-click the file, choose Extract All, and double-click prothgrid.exe in the new folder.',
    unsigned:
      'It is not signed, so SmartScreen warns of it: choose More info, then Run anyway. Where Smart App Control is on, Windows runs no unsigned program.',
  },
  darwin: {
    name: 'macOS',
    start: 'Open the file, and double-click prothgrid.command in the new folder.',
    unsigned:
      'It is not signed, so macOS refuses it the first time. Choose Open Anyway in System Settings, under Privacy & Security.',
  },
  linux: {
    name: 'Linux',
    start: 'Unpack the file, and run prothgrid in the new folder.',
    unsigned: 'Linux asks for no signature. On Alpine, Void or NixOS, take the build for musl.',
  },
};

const addressOf = (file: string): string => `${DOWNLOADS_PATH}/${file}`;
const adviceFor = ({ build }: BuildFile) => ADVICE[build.split('-')[0] as Platform];

async function readOffer(): Promise<{ files: readonly BuildFile[]; visitor: Visitor }> {
  const response = await fetch(addressOf('index.json')).catch(() => undefined);
  if (response?.ok !== true) throw new ApiError(0, 'The list of downloads did not load.');
  const hints = await (navigator as ClientHints).userAgentData
    ?.getHighEntropyValues(['architecture'])
    .catch(() => undefined);
  const { userAgent, maxTouchPoints: touchPoints } = navigator;
  const { files } = (await response.json()) as BuildIndex;
  return { files, visitor: { userAgent, touchPoints, architecture: hints?.architecture } };
}

const COLUMNS: readonly Column<BuildFile>[] = [
  {
    label: 'System',
    cell: ({ build, file }) => (
      <a href={addressOf(file)} download>
        {BUILDS[build].label}
      </a>
    ),
  },
  { label: 'Version', cell: ({ version }) => version },
  { label: 'Size', look: 'figure', cell: ({ bytes }) => formatBytes(bytes) },
  { label: 'SHA-256', look: 'grow', cell: ({ sha256 }) => <code className="name">{sha256}</code> },
];

function OwnSystem({ best, url }: { best: BuildFile; url: string }): ReactNode {
  return (
    <>
      <div className="row">
        <a className="button primary" href={addressOf(best.file)} download>
          Download for {BUILDS[best.build].label}
        </a>
        <span className="note">{formatBytes(best.bytes)}. It needs nothing else, and no administrator.</span>
      </div>
      <p>{adviceFor(best).start} It asks for your name, and for this address:</p>
      <Code label="The grid’s address">{url}</Code>
      <p className="note">{adviceFor(best).unsigned}</p>
    </>
  );
}

function AllSystems({ files }: { files: readonly BuildFile[] }): ReactNode {
  return (
    <details>
      <summary>All systems, and checksums</summary>
      <div className="stack">
        <Table
          label="Downloads"
          columns={COLUMNS}
          items={files}
          keyOf={({ file }) => file}
          empty={null}
          stacks
        />
        <dl className="points">
          {[...new Set(files.map(adviceFor))].map(({ name, start, unsigned }) => (
            <Fragment key={name}>
              <dt>{name}</dt>
              <dd>
                {start} {unsigned}
              </dd>
            </Fragment>
          ))}
        </dl>
        <p className="note">
          <a href={addressOf(CHECKSUMS_FILE)}>{CHECKSUMS_FILE}</a> has the checksums for{' '}
          <code>sha256sum -c</code>. The files are those that the grid’s operator put here.
        </p>
      </div>
    </details>
  );
}

function WithNode({ tarball, url }: { tarball: BuildFile | undefined; url: string }): ReactNode {
  const version = useOverview().data?.version;
  const source = tarball === undefined ? `./prothgrid-${version ?? '*'}.tgz` : url + addressOf(tarball.file);
  return (
    <>
      <p>
        With Node 20.19 or later you can install the npm package
        {tarball === undefined && (
          <>
            , which the grid’s operator makes with <code>npm pack</code>
          </>
        )}
        :
      </p>
      <Code label="The command that installs it">{`npm install -g ${source}`}</Code>
    </>
  );
}

/** The builds that this grid serves, with the one for the visitor's system first. `url` is the grid's. */
export function Downloads({ url }: { url: string }): ReactNode {
  const query = useQuery({ queryKey: ['downloads'], queryFn: readOffer });
  return (
    <Card title="Installing prothgrid">
      <Loaded query={query}>
        {({ files, visitor }) => {
          const archives = files.filter(({ build }) => build !== 'npm');
          const [best] = buildsFor(visitor).flatMap((name) => archives.filter(({ build }) => build === name));
          return (
            <>
              {best === undefined ? (
                <p>
                  This grid has no download{archives.length > 0 ? ' for the device that you are on' : 's'}.
                </p>
              ) : (
                <OwnSystem best={best} url={url} />
              )}
              {archives.length > 0 && <AllSystems files={archives} />}
              <WithNode tarball={files.find(({ build }) => build === 'npm')} url={url} />
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
