import type { PatternSetting } from './pattern.js';

const plain = (pattern: string): PatternSetting => ({ pattern, syntax: 'seelog' });
const json = (pattern: string): PatternSetting => ({ ...plain(pattern), compat: { escape: 'json' } });
const xml = (pattern: string): PatternSetting => ({ ...plain(pattern), compat: { escape: 'xml' } });

/** What seelog writes when a config names no format. */
export const SEELOG_DEFAULT_FORMAT: PatternSetting = plain('%Ns [%Level] %Msg%n');

/** seelog's predefined formats, by id. */
export const SEELOG_FORMATS: ReadonlyMap<string, PatternSetting> = new Map([
  ['std:fast', plain('%Ns %l %Msg%n')],
  ['std:debug-short', plain('[%LEVEL] %Date %Time %Msg%n')],
  ['std:debug', plain('[%LEVEL] %RelFile:%Func.%Line %Date %Time %Msg%n')],
  ['std:json-short', json('{"t":%Ns,"l":"%Lev","m":"%Msg"}')],
  ['std:json', json('{"time":%Ns,"lev":"%Lev","msg":"%Msg"}')],
  ['std:json-debug-short', json('{"t":%Ns,"l":"%Lev","m":"%Msg","p":"%RelFile","f":"%Func"}')],
  ['std:json-debug', json('{"time":%Ns,"lev":"%Lev","msg":"%Msg","path":"%RelFile","func":"%Func","line":"%Line"}')],
  ['std:xml-short', xml('<t>%Ns</t><l>%l</l><m>%Msg</m>')],
  ['std:xml', xml('<time>%Ns</time><lev>%Lev</lev><msg>%Msg</msg>')],
  ['std:xml-debug-short', xml('<t>%Ns</t><l>%l</l><m>%Msg</m><p>%RelFile</p><f>%Func</f>')],
  [
    'std:xml-debug',
    xml('<time>%Ns</time><lev>%Lev</lev><msg>%Msg</msg><path>%RelFile</path><func>%Func</func><line>%Line</line>'),
  ],
]);
