import { defineConfig } from 'vite';

export default defineConfig({
  build: {
    // The content security policy takes no font from a data: address.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 700,
    license: { fileName: 'licenses.md' },
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  server: { host: '127.0.0.1', proxy: { '/api': { target: 'http://127.0.0.1:8420', ws: true } } },
});
