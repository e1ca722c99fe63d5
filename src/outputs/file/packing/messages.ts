import type { FileSpec } from '../file-state.js';

export interface ToPacker {
  readonly id: number;
  readonly spec: FileSpec;
}

export interface FromPacker {
  readonly id: number;
  readonly isComplete: boolean;
  readonly failure?: { readonly message: string; readonly code: string | undefined };
}
