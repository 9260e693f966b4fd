const URL_PASSWORD = /\b([a-z][\w+.-]{1,30}:\/\/[^\s:/'"`]{0,200}:)[^\s'"`]{1,400}(?=@)/gi;
const SETTING_PASSWORD = /([;?&](?:password|pwd)=)[^\s;&'"`]+/gi;
const OPTION_PASSWORD = /(\b\w*(?:pass(?:word)?|pwd)['"]?\s*[:=]\s*(?:[\w.]+\s*(?:\|\||\?\?)\s*)?['"`])[^'"`\n]+/gi;
const ARGUMENT_PASSWORD = /(\bnew\s+Sequelize\((?:[^,()]*,){2}\s*(?:[\w.]+\s*(?:\|\||\?\?)\s*)?['"`])[^'"`\n]+/g;

/** Whether some code has a connection string with a password written out in it. */
export function hasConnectionPassword(text: string): boolean {
  const isWrittenOut = ([whole, start]: RegExpExecArray): boolean =>
    !/^https?:/.test(whole) && !/^(\$\{.*\}|PASSWORD|\*\*\*)$/.test(whole.slice(start!.length));
  return [URL_PASSWORD, SETTING_PASSWORD].some((pattern) => [...text.matchAll(pattern)].some(isWrittenOut));
}

/** For text that is shown. It errs towards hiding. */
export function withoutPasswords(text: string): string {
  const patterns = [URL_PASSWORD, SETTING_PASSWORD, OPTION_PASSWORD, ARGUMENT_PASSWORD];
  return patterns.reduce((shown, pattern) => shown.replace(pattern, '$1***'), text);
}
