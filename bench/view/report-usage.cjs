// Preloaded into a measured command, to tell its parent what it used.
const { readFileSync, writeFileSync } = require('node:fs');

process.on('exit', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  // Linux's maxRSS starts at the parent's size.
  const own = process.platform === 'linux' && /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))[1];
  const usage = { cpu: (userCPUTime + systemCPUTime) * 1000, memory: Number(own || maxRSS) * 1024 };
  writeFileSync(process.env.USAGE_FILE, JSON.stringify(usage));
});
