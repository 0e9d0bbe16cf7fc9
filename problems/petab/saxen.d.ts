/** The part of `saxen` that is used here, since the package has no types. */

declare module 'saxen' {
  type Context = () => { line: number };
  export class Parser {
    on(
      event: 'openTag',
      handler: (
        name: string,
        attributes: () => Record<string, string>,
        decode: unknown,
        closed: boolean,
        context: Context,
      ) => void,
    ): void;
    on(event: 'closeTag' | 'text' | 'cdata' | 'attention', handler: (text: string) => void): void;
    on(event: 'error' | 'warn', handler: (error: Error, context: Context) => void): void;
    parse(text: string): void;
  }
}
