export const quote = (text: string): string => JSON.stringify(text);
export const present = (parts: (string | false | undefined)[]): string[] =>
  parts.filter((part) => typeof part === 'string');
export const withArguments = (name: string, parts: (string | false | undefined)[]): string =>
  present(parts).length > 0 ? `${name}(${present(parts).join(', ')})` : name;

/** Text from the user's code must not end the comment. */
export const comment = (text: string, mark = '//'): string => `${mark} ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}`;
