import type { Site } from '../model/site.js';

interface Branch {
  sites?: readonly Site[];
  next?: Map<Site, Branch>;
}

const MAX_BRANCHES = 100_000;
let root: Branch = {};
let branchCount = 0;

/** Returns the same array for the same sites, so that a million alike tasks share one origin. */
export function internOrigin(sites: readonly Site[]): readonly Site[] {
  if (branchCount > MAX_BRANCHES) {
    root = {};
    branchCount = 0;
  }
  let branch = root;
  for (const site of sites) {
    let next = (branch.next ??= new Map<Site, Branch>()).get(site);
    if (!next) {
      branch.next.set(site, (next = {}));
      branchCount++;
    }
    branch = next;
  }
  return (branch.sites ??= sites);
}
