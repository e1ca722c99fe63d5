import { readFileSync } from 'node:fs';

export const GO_DIALECTS = ['seelog', 'log4go', 'log4go-jeanphorn', 'timber'];

/** The expected values come from running the Go libraries. `original` marks where a defect of theirs is corrected. */
export function casesOf(dialect, kind) {
  const cases = JSON.parse(readFileSync(new URL(`../fixtures/cases/${dialect}.json`, import.meta.url), 'utf8'));
  return cases.filter((each) => each.kind === kind);
}
