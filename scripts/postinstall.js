// In an installed package: compiles the kernel if the tarball has none for this system. It never fails.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildKernel, kernelLoads, removeObjects } from './kernel.js';
import { ROOT, tell } from './steps.js';

/** There, setup.js builds the kernel with everything else. */
const isCheckout = existsSync(join(ROOT, 'scripts', 'setup.js'));

try {
  if (!isCheckout && !kernelLoads()) {
    await buildKernel();
    removeObjects();
  }
} catch (error) {
  tell(`The kernel was not compiled. ${error.message}`);
}
