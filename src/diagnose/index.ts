import { profileAsEnvironmentAsks } from './debug/profile-environment.js';

export { type CrashOptions, captureCrashes } from './crashes.js';
export { type DeadlineOptions, deadline } from './deadline.js';
export { type ProfileOptions, profileOnSignal } from './debug/profile-files.js';
export { type DebugOptions, type DebugServer, serveDebug } from './debug/serve-debug.js';
export { BusyError, DeadlockError, TimeoutError } from './errors.js';
export { type GuardOptions, guard, type Outcome } from './guard.js';
export { Mutex, type MutexOptions } from './locks/mutex.js';
export { type MonitorAlert, type MonitorOptions, monitor } from './monitor.js';
export { type StallOptions, watchStalls } from './stalls/watch-stalls.js';
export type { Stop } from './stop.js';
export { type SupervisedRun, type SuperviseOptions, type Supervisor, supervise } from './supervise.js';
export { dumpTasks, type TaskDump } from './tasks/dump.js';

profileAsEnvironmentAsks();
