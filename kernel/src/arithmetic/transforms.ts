// A ring has no end to its life that we can see, and a transform holds tables and threads. So only the
// most recently used stay open. Elements outlive their transform, which opens again when it is needed.
import { present } from '@prothgrid/shared/errors';
import type { Opened, Recipe } from './native.js';

const MOST_OPEN = 16;
/** A transform's tables and scratch space take a few times one element. */
const MOST_ELEMENT_BYTES = 8 << 20;

/** The least recently used comes first. */
const open = new Map<Recipe, Opened>();
let latest: Recipe | undefined;

function closeOldest(): void {
  let bytes = 0;
  for (const opened of open.values()) bytes += opened.bytes;
  for (const [recipe, opened] of open) {
    if (recipe === latest || (open.size <= MOST_OPEN && bytes <= MOST_ELEMENT_BYTES)) return;
    recipe.kernel.native.close(opened.handle);
    open.delete(recipe);
    bytes -= opened.bytes;
  }
}

function openAnew(recipe: Recipe): Opened {
  const { kernel, single, forms, headroom, threads } = recipe;
  if (recipe.montgomery) {
    const { n, modulus, inverse, one } = recipe.montgomery;
    return kernel.native.openGeneral(kernel.name, n, headroom, threads, modulus, inverse, one);
  }
  if (recipe.short) return kernel.native.openShort(kernel.name, present(forms[0]), headroom);
  return kernel.native.open(kernel.name, single, forms, headroom, threads, recipe.plan);
}

/** The open transform for a recipe. Its handle is good until the next call. */
export function transformFor(recipe: Recipe): Opened {
  const known = open.get(recipe);
  if (known !== undefined && recipe === latest) return known;
  const opened = known ?? openAnew(recipe);
  open.delete(recipe);
  open.set(recipe, opened);
  latest = recipe;
  if (known === undefined) closeOldest();
  return opened;
}
