export { MigrationError, UsageError, type Diagnostic, type Location } from './analysis/diagnostics.js';
export { convert, plan, rewrite, schema } from './migration/commands.js';
export type { Options } from './migration/options.js';
export type { Report, SiteReport } from './migration/report.js';
export { REASONS, type Reason } from './transforms/reasons.js';
