// The root of a part of the build that is loaded when a config first names one of these formats.
export { LogfmtFormat } from './logfmt-format.js';
export { compilePattern, patternObjection } from './pattern/pattern.js';
export { PrettyFormat } from './pretty/pretty-format.js';
export { SyslogFormat } from './syslog/syslog-format.js';
export { XmlFormat } from './xml-format.js';
