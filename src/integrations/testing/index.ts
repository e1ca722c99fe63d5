export { checkOutput, type OutputUnderTest } from './check-output.js';
export type { RecordPattern } from './record-pattern.js';
export { type Recorder, type RecorderOptions, recordLogs } from './recorder.js';
