import { resolve } from 'node:path';
import { defineOutput } from '../output-type.js';
import { DeviceWriter, devicePathOf } from './device-writer.js';
import { FilePerName } from './file-per-name.js';
import { isPerName, planOf } from './file-plan.js';
import { FileWriter } from './file-writer.js';
import { fileObjection, fileShape } from './options.js';

export { DurableConsole } from '../console-journal.js';

export const fileOutput = defineOutput({
  options: fileShape,
  objection: fileObjection,
  destination: ({ path }) => resolve(path),
  open(options, context) {
    const plan = planOf(options);
    const device = devicePathOf(plan);
    if (device !== undefined) return new DeviceWriter(device, plan, context);
    return isPerName(plan) ? new FilePerName(plan, context) : new FileWriter(plan, context).tryFile();
  },
});
