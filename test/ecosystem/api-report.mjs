// Describes all that the package exports. Run as a program (`npm run api`), it rewrites docs/api-report.md.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { API, ModuleKind, ScriptTarget, SymbolFlags } from 'typescript/sync';
import { entryPoints, ROOT } from './support/project.mjs';
import { TypePrinter } from './support/type-printer.mjs';

export const REPORT = join(ROOT, 'docs/api-report.md');

const HEAD = `# API report

Every export, with its type in full. \`npm run api\` writes this page, and the tests fail if it is out of date, so any change
to the public API shows here.
`;

function exportsOf(checker, file) {
  return checker
    .getExportsOfModule(checker.getSymbolOfSourceFile(file))
    .map((symbol) => ({
      name: symbol.name,
      symbol: symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    }))
    .sort((one, other) => (one.name < other.name ? -1 : 1));
}

export function apiReport() {
  const entries = entryPoints().map(({ name, source }) => ({ name, file: source }));
  const api = new API({ cwd: ROOT });
  try {
    const options = {
      module: ModuleKind.NodeNext,
      target: ScriptTarget.ESNext,
      strict: true,
      types: ['node'],
      skipLibCheck: true,
    };
    const { checker } = api
      .createProgram([...entries.map(({ file }) => file), join(ROOT, 'src/support/build.d.ts')], options)
      .getProject();
    const modules = entries.map(({ name, file }) => ({ name, members: exportsOf(checker, file) }));
    const types = modules.flatMap(({ members }) => members).filter(({ symbol }) => symbol.flags & SymbolFlags.Type);
    const printer = new TypePrinter(
      checker,
      new Map(types.map(({ name, symbol }) => [checker.getDeclaredTypeOfSymbol(symbol), name])),
    );
    const declare = ({ name, symbol }) => [
      ...(symbol.flags & SymbolFlags.Type
        ? [`type ${name} = ${printer.define(checker.getDeclaredTypeOfSymbol(symbol))}`]
        : []),
      ...(symbol.flags & SymbolFlags.Value ? [`const ${name}: ${printer.use(checker.getTypeOfSymbol(symbol))}`] : []),
    ];
    const sections = modules.map(
      ({ name, members }) => `## ${name}\n\n\`\`\`text\n${members.flatMap(declare).join('\n\n')}\n\`\`\`\n`,
    );
    return [HEAD, ...sections].join('\n');
  } finally {
    api.close();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(REPORT, apiReport());
