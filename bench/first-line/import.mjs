// Loads a logger with `import`, logs one line to stdout with no set-up, and gives the nanoseconds taken on stderr.
const start = process.hrtime.bigint();
if (process.argv[2] === 'pino') (await import('pino')).default().info({ port: 8080 }, 'listening');
else (await import('lastline')).log.info('listening', { port: 8080 });
process.getBuiltinModule('node:fs').writeSync(2, String(process.hrtime.bigint() - start));
