import { config } from 'zod';

// Else zod probes for `eval` as the first schema is built, which the content security policy reports.
config({ jitless: true });
