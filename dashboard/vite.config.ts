import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';

/** Vite lists the licences of the page's bundle alone. These packages are in those of its Web Workers. */
const IN_WORKERS_ONLY = ['@noble/hashes', 'fflate'];

const workersLicences: Plugin = {
  name: 'workers-licences',
  generateBundle() {
    const texts = IN_WORKERS_ONLY.map((name) => {
      const licence = readFileSync(join(import.meta.dirname, '../node_modules', name, 'LICENSE'), 'utf8');
      return `## ${name}\n\n${licence.trim()}\n`;
    });
    this.emitFile({ type: 'asset', fileName: 'licenses-of-workers.md', source: texts.join('\n') });
  },
};

/** The coordinator sends these to a browser that takes gzip, and spends no time on it. */
const compressed: Plugin = {
  name: 'compressed',
  writeBundle({ dir = '' }) {
    const assets = join(dir, 'assets');
    for (const name of readdirSync(assets).filter((each) => /\.(js|css|wasm)$/.test(each)))
      writeFileSync(join(assets, `${name}.gz`), gzipSync(readFileSync(join(assets, name))));
  },
};

export default defineConfig({
  plugins: [workersLicences, compressed],
  build: {
    // The content security policy takes no font from a data: address.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 700,
    license: { fileName: 'licenses.md' },
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  worker: { format: 'es' },
  server: { host: '127.0.0.1', proxy: { '/api': { target: 'http://127.0.0.1:8420', ws: true } } },
});
