import type { Entry } from '../../record/entry.js';
import type { Step } from '../deliver.js';

/** Stands between a finished entry and its outputs, and says whether it goes on now. */
export type Valve = (steps: readonly Step[], entry: Entry) => boolean;
