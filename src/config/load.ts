import type { Config } from '../logger/config-schema.js';
import type { ConfigProblem } from './diagnostics.js';
import { detectJson, detectXml, type Verdict } from './dialects/detect.js';
import { translateJson, translateXml } from './dialects/translate.js';
import { attachExtensions } from './extensions.js';
import type { ConfigOptions } from './options.js';
import { OwnConfig, plainData } from './own/own-config.js';
import { escapeVariables } from './own/variables.js';
import { Places } from './places.js';
import type { Reading } from './reading.js';
import { decode } from './source.js';
import { readJson } from './syntax/json.js';
import { type Syntax, syntaxOf } from './syntax/syntaxes.js';
import { readXml } from './syntax/xml.js';
import { readYaml } from './syntax/yaml.js';
import { assertConfig, refuseTooManyOutputs } from './validate.js';

export interface LoadedConfig extends Verdict {
  readonly config: Config;
  readonly syntax: Syntax;
  readonly warnings: readonly ConfigProblem[];
  /** The same config as one of our own files would hold it: no functions, and variables not yet replaced. */
  readonly data: unknown;
  /** Closes the custom outputs that were made for it. */
  discard(): void;
}

interface Draft extends Verdict {
  readonly config: unknown;
  readonly data: unknown;
  readonly own?: OwnConfig;
}

function translated(verdict: Verdict, config: unknown): Draft {
  const protect = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? escapeVariables(value) : value;
  return { ...verdict, config, data: JSON.parse(JSON.stringify(config, protect)) };
}

function draftOf(syntax: Syntax, reading: Reading): Draft {
  const { source, options } = reading;
  const given = options.dialect && { dialect: options.dialect, alternatives: [] };
  if (syntax === 'XML') {
    const document = readXml(source);
    const verdict = given ?? detectXml(document.root, source);
    return translated(verdict, translateXml(document, verdict.dialect, reading));
  }

  const root =
    syntax === 'YAML' ? readYaml(source) : readJson(source, (data) => (given ?? detectJson(data)).dialect === 'timber');
  const verdict = syntax === 'YAML' ? undefined : (given ?? detectJson(root));
  if (verdict !== undefined && verdict.dialect !== 'lastline') {
    return translated(verdict, translateJson(root, verdict.dialect, reading));
  }
  const own = new OwnConfig(root, reading);
  return { dialect: 'lastline', alternatives: [], config: own.config, data: plainData(root), own };
}

/** Reads a config and opens nothing. `file` names it in messages. */
export function loadConfig(input: string | Uint8Array, file: string, options: ConfigOptions): LoadedConfig {
  const source = decode(input, file);
  const reading: Reading = { source, diagnostics: source.diagnostics, places: new Places(), options };
  const syntax = syntaxOf(source, options.dialect);
  const { config, own, ...draft } = draftOf(syntax, reading);

  refuseTooManyOutputs(config, reading);
  const { build, discard } = attachExtensions(config, reading);
  own?.respell();
  own?.warnOfPatterns();
  assertConfig(config, reading);
  build();
  return { ...draft, config, syntax, warnings: source.diagnostics.warnings(), discard };
}
