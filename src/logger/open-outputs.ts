import { type DeliverySettings, safest } from '../delivery/settings.js';
import { LAST_RESORT, Output } from '../outputs/output.js';
import type { OutputType } from '../outputs/output-type.js';
import { OUTPUT_TYPES } from '../outputs/output-types.js';
import { SharedWriter, settingKeysOf, type WriterRequest } from '../outputs/shared-writer.js';
import { ConfigError, pathText } from '../support/faults.js';
import { isPlainObject, isSameData } from '../support/plain-data.js';
import { codeOf, messageOf, type Report, withoutCredentials } from '../support/problem.js';
import { toBytes, toMilliseconds } from '../support/units.js';
import { defaultDelivery } from './environment.js';
import type { Problems } from './problems.js';
import type { Leaf } from './routing.js';

function requestOf({ config, delivery, overflow, flushEvery, buffer }: Leaf, exitTimeout: number): WriterRequest {
  const type: OutputType = OUTPUT_TYPES[config.type]();
  const settings: DeliverySettings = {
    delivery: delivery ?? defaultDelivery(),
    overflow: overflow ?? (type.isRemote ? 'drop' : 'block'),
    flushEvery: flushEvery === undefined ? undefined : toMilliseconds(flushEvery),
    buffer: buffer === undefined ? undefined : toBytes(buffer),
    exitTimeout,
  };
  // Instances of one class have the same methods, and differ only in `this`.
  const destination = type.destination?.(config) ?? (isPlainObject(config) ? undefined : config);
  return { type, destination, options: config, settings };
}

/**
 * What each output needs a writer for. Outputs with one destination get the very same request, which holds all that
 * any of them set. Opens nothing, and throws if they disagree.
 */
export function requestsOf(leaves: readonly Leaf[], exitTimeout: number): WriterRequest[] {
  const requests = leaves.map((leaf) => requestOf(leaf, exitTimeout));
  for (const [index, request] of requests.entries()) {
    if (request.destination === undefined) continue;
    const first = requests.findIndex(
      ({ type, destination }) => type === request.type && destination === request.destination,
    );
    if (first === index) continue;
    const earlier = requests[first];
    const options = earlier.options === request.options ? earlier.options : { ...earlier.options };
    for (const key of settingKeysOf(request.type)) {
      if (request.options[key] === undefined) continue;
      options[key] ??= request.options[key];
      if (isSameData(options[key], request.options[key])) continue;
      const message = `differs from that of ${pathText(leaves[first].path)}, which has the same destination.`;
      throw new ConfigError('config', [{ path: [...leaves[index].path, key], message }]);
    }
    const merged = { ...earlier, options, settings: safest(earlier.settings, request.settings) };
    for (const [at, each] of requests.entries()) if (each === earlier || at === index) requests[at] = merged;
  }
  return requests;
}

const AFTER_CLOSE: OutputType = { options: {}, open: () => LAST_RESORT };

/** A closed logger joins no shared writer, which would keep it in memory and change the delivery of the others. */
export function afterClose(request: WriterRequest): WriterRequest {
  return { ...request, type: AFTER_CLOSE, destination: undefined };
}

function openWriter(leaf: Leaf, request: WriterRequest, report: Report): SharedWriter {
  try {
    return new SharedWriter(request, report);
  } catch (cause) {
    const message = `Cannot open ${pathText(leaf.path)} (${leaf.config.type}): ${withoutCredentials(messageOf(cause))}`;
    throw Object.assign(new Error(message, { cause }), codeOf(cause) === undefined ? {} : { code: codeOf(cause) });
  }
}

/** Made inside `openOutputs`, it would keep the outputs that were replaced alive, and through them all earlier ones. */
function reportFor(problems: Problems, id: string): Report {
  return (message, cause) => problems.report(message, cause, id);
}

/** An output for each leaf, keeping those of `current` that have not changed. If one cannot open, nothing has changed. */
export function openOutputs(
  leaves: readonly Leaf[],
  requests: readonly WriterRequest[],
  current: readonly Output[],
  problems: Problems,
): Output[] {
  const reports = leaves.map(({ id }) => reportFor(problems, id));
  const writers: SharedWriter[] = [];
  try {
    for (const [index, leaf] of leaves.entries()) {
      const request = requests[index];
      const unchanged = current.filter(({ shared }) => !writers.includes(shared) && shared.suits(request));
      const own =
        unchanged.find(({ id }) => id === leaf.id) ??
        unchanged.find(({ id }) => !leaves.some((other) => other.id === id && other.config.id === id));
      const existing = request.destination === undefined ? own?.shared : SharedWriter.find(request);
      writers.push(existing ?? openWriter(leaf, request, reports[index]));
    }
  } catch (error) {
    for (const writer of writers) void writer.abandonIfUnused();
    throw error;
  }
  return leaves.map(({ id }, index) => {
    const { settings } = requests[index];
    const kept = current.find((output) => output.id === id && output.shared === writers[index]);
    const output = kept ?? new Output(id, problems, writers[index], settings, reports[index]);
    output.settings = settings;
    output.shared.join(output);
    return output;
  });
}
