/** Rows of text, the first of them the heading. The first `textColumns` are set left, the others right. */
export function table(rows, { markdown = false, textColumns = 1 } = {}) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const pad = (cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]));
  if (!markdown) return rows.map((row) => `  ${row.map(pad).join('   ')}`.trimEnd()).join('\n');

  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column < textColumns ? '-' : ':'));
  return [rows[0], rule, ...rows.slice(1)].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
