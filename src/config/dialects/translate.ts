import type { Config } from '../../logger/config-schema.js';
import type { Reading } from '../reading.js';
import type { DataNode } from '../syntax/data.js';
import type { XmlDocument } from '../syntax/xml.js';
import type { Dialect } from './detect.js';
import * as log4goJson from './log4go/from-json.js';
import * as log4goXml from './log4go/from-xml.js';
import { log4goConfig } from './log4go/log4go.js';
import { seelogConfig } from './seelog/seelog.js';
import { reconcileSharedFiles } from './shared-files.js';
import * as timberJson from './timber/from-json.js';
import * as timberXml from './timber/from-xml.js';
import { timberConfig } from './timber/timber.js';

function finished(config: Config, reading: Reading): Config {
  if (config.outputs?.length === 0) reading.diagnostics.warn(0, 'No output is enabled, so nothing is logged.');
  reconcileSharedFiles(config, reading);
  return config;
}

export function translateXml(document: XmlDocument, dialect: Dialect, reading: Reading): Config {
  const { root } = document;
  if (dialect === 'log4go' || dialect === 'log4go-jeanphorn') {
    return finished(log4goConfig(log4goXml.filtersInXml(root, dialect, reading), dialect, reading), reading);
  }
  const config =
    dialect === 'timber'
      ? timberConfig(timberXml.filtersInXml(root, reading), reading)
      : seelogConfig(document, reading);
  return finished(config, reading);
}

export function translateJson(root: DataNode, dialect: Dialect, reading: Reading): Config {
  const config =
    dialect === 'timber'
      ? timberConfig(timberJson.filtersInJson(root, reading), reading)
      : log4goConfig(log4goJson.filtersInJson(root, reading), 'log4go-jeanphorn', reading);
  return finished(config, reading);
}
