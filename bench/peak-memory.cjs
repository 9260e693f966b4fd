// Preloaded into a timed process. It tells the benchmark the most memory that the process has held, in kB.
if (require('node:worker_threads').isMainThread)
  process.on('exit', () => require('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
