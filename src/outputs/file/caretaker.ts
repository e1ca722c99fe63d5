import { atExit } from '../../delivery/exit.js';
import { messageOf, type Report } from '../../support/problem.js';
import { after } from '../../support/timers.js';
import { statOf } from './disk.js';
import { isPacked, opensLate } from './file-plan.js';
import { FD, type FileSpec, INODE, NAMED_AT } from './file-state.js';
import { namingOf } from './naming/namings.js';
import { Packer } from './packing/packer.js';
import { Pruner } from './retention.js';

const ROUND_MS = 900;
const ROUNDS_BETWEEN_PRUNING = 60;

/** What a log needs even while nothing is logged: packing, ageing, and letting go of a file that was taken away. */
export class Caretaker {
  packer: Packer | undefined = undefined;
  /** Until when an exit waits for the packer. */
  exitDeadline = 0;
  private readonly spec: FileSpec;
  private readonly report: Report;
  private readonly onMoved: () => void;
  private readonly pruner: Pruner;
  private rounds = 0;
  private isFailing = false;
  private cancelRound: (() => void) | undefined;
  private cancelExitHook: (() => void) | undefined;

  constructor(spec: FileSpec, report: Report, onMoved: () => void) {
    this.spec = spec;
    this.report = report;
    this.onMoved = onMoved;
    this.pruner = new Pruner(spec, report);
  }

  /** Takes up what earlier runs have left undone. */
  start(): void {
    const { spec } = this;
    if (isPacked(spec.plan)) {
      const packer = new Packer(spec, this.report);
      this.packer = packer;
      // A hook of its own runs after every output has had its time.
      this.cancelExitHook = atExit(() => packer.waitUntil(this.exitDeadline));
    }
    this.planRound();
    if (opensLate(spec.plan)) return;
    this.pruner.run(Date.now());
    this.packer?.askIfPending();
  }

  close(): Promise<void> | undefined {
    this.cancelRound?.();
    return this.packer?.close().finally(this.cancelExitHook);
  }

  private planRound(): void {
    this.cancelRound = after(ROUND_MS, () => {
      this.planRound();
      try {
        this.makeRound();
        this.isFailing = false;
      } catch (error) {
        if (!this.isFailing) this.report(`cannot look after its file: ${messageOf(error)}`, error);
        this.isFailing = true;
      }
    });
  }

  private makeRound(): void {
    const { spec } = this;
    const { state, plan } = spec;
    this.packer?.retryIfDue();
    if (++this.rounds % ROUNDS_BETWEEN_PRUNING === 0 && plan.rotate.maxAge !== undefined) this.pruner.run(Date.now());
    if (state[FD] >= 0 && statOf(namingOf(spec).livePath(state[NAMED_AT]))?.ino !== state[INODE]) this.onMoved();
  }
}
