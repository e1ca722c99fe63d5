import { Document, isScalar, visit } from 'yaml';
import { loadFile, printable, type ReadingFlags, readingOf } from '../config-file.js';

const SCHEMA_HINT = ' yaml-language-server: $schema=node_modules/lastline/dist/config.schema.json';

function yamlOf(data: unknown): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  document.commentBefore = SCHEMA_HINT;
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Pair(_, { key, value }) {
      if (isScalar(key) && key.value === 'mode' && isScalar(value)) value.format = 'OCT';
    },
    Scalar(_, scalar) {
      // Tabs and line ends in a pattern are easier to see, and to keep, as escapes.
      if (typeof scalar.value === 'string' && /[\t\n\ufeff]/.test(scalar.value)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedMinMultiLineLength: Infinity, flowCollectionPadding: false });
}

export function convert(file: string, flags: ReadingFlags): void {
  const loaded = loadFile(file, flags);
  if (loaded === undefined) return;
  if (loaded.alternatives.length > 0) process.stderr.write(printable(`${file}: ${readingOf(loaded)}\n`));
  process.stdout.write(yamlOf(loaded.data));
}
