export { MigrationError, UsageError, type Diagnostic, type Location } from './analysis/diagnostics.js';
export type { Batch } from './migration/batches.js';
export type { Blocker } from './migration/blockers.js';
export { check, type CheckOptions } from './migration/check.js';
export { convert, finish, plan, rewrite, schema } from './migration/commands.js';
export { explain, type Explanation } from './migration/explain.js';
export type { Options, ProjectOptions, WritingOptions } from './migration/options.js';
export type { ConvertedSite, LeftSite, Report, SiteReport } from './migration/report.js';
export { REASONS, type Reason } from './transforms/reasons.js';
