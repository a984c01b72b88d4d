import { Composer, Lexer, LineCounter, Parser, type CST, type ScalarTag, type YAMLError } from 'yaml';
import { InputError } from '../input-error.ts';
import type { ManifestFile } from './files.ts';
import { isForeignDocument } from './foreign.ts';
import { LIMITS } from './limits.ts';
import { LocatedValues, type Located, type Position } from './located-values.ts';

/**
 * Kubernetes parses these scalars by the rules of YAML 1.1. The library's own 1.1 schema is not used, because it would
 * also parse the name `e1` as a number.
 */
const KUBERNETES_SCALARS: ScalarTag[] = [
  scalar('bool', /^(y|Y|yes|Yes|YES|on|On|ON)$/, () => true),
  scalar('bool', /^(n|N|no|No|NO|off|Off|OFF)$/, () => false),
  scalar('int', /^[-+]?0[0-7]+$/, (text) => Number.parseInt(text, 8)),
  scalar('int', /^[-+]?[1-9][0-9]*(_[0-9]+)+$/, (text) => Number(text.replaceAll('_', ''))),
];

const SYNTAX_FIXES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  MULTILINE_IMPLICIT_KEY: 'check the indentation, and that a space follows each colon',
  TAG_RESOLVE_FAILED: 'quote a value that starts with "!"',
};

/** Detects text left by pasting from a web page, for which the parser's own message is misleading. */
function pasteFix(text: string, { pos: [start, end] }: YAMLError): string | undefined {
  const fromLineStart = text.slice(text.lastIndexOf('\n', start) + 1, end + 80);
  if (/^```/m.test(fromLineStart)) return "remove Markdown's ``` lines";
  return fromLineStart.includes('\u00a0') ? 'replace the no-break spaces here with plain ones' : undefined;
}

function scalar(type: string, test: RegExp, resolve: (text: string) => unknown): ScalarTag {
  return { tag: `tag:yaml.org,2002:${type}`, default: true, test, resolve };
}

/**
 * Returns the file's documents, except those that are empty or belong to other projects. Throws at the first syntax
 * error, because later errors usually follow from it.
 */
export function parseDocuments(file: ManifestFile): Located[] {
  const { stackTraceLimit } = Error;
  // The library creates an Error for each syntax error, and a million stack traces take many seconds.
  Error.stackTraceLimit = 0;
  try {
    return parse(file);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function parse({ name, text }: ManifestFile): Located[] {
  const lines = new LineCounter();
  const position: Position = (offset) => {
    const { line, col } = lines.linePos(offset);
    return `${name}:${line}:${col}`;
  };
  const composer = new Composer({
    schema: 'core',
    customTags: (tags) => [...KUBERNETES_SCALARS, ...tags],
    // The library's check for duplicate keys takes quadratic time, so LocatedValues does that check instead.
    uniqueKeys: false,
  });
  const values = new LocatedValues(position);

  const lexemes = lex(name, separateJsonObjects(text));
  const documents: Located[] = [];
  // `true` forces a document even for empty input, so that an error before the first document is reported.
  for (const document of composer.compose(tokens(lexemes, lines, position), true)) {
    if (document.errors.length === 0 && isForeignDocument(document)) continue;
    // An unknown tag is only a warning to the library, but `expression: ! tcp` would silently lose its "!".
    const error = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error) {
      const fix = pasteFix(text, error) ?? SYNTAX_FIXES[error.code];
      throw new InputError(`${position(error.pos[0])}: not valid YAML: ${error.message}${fix ? `: ${fix}` : ''}`);
    }
    documents.push(values.read(document));
  }
  return documents.filter(({ value }) => value !== undefined);
}

/**
 * jq prints one JSON object after another, which kubectl accepts and YAML does not. This inserts document separators
 * without changing any line number.
 */
function separateJsonObjects(text: string): string {
  return text.startsWith('{') ? text.replaceAll('}\n{', '}\n--- {') : text;
}

/** Lexing is ten times cheaper than parsing, so a file with too many tokens is rejected here. */
function lex(name: string, text: string): string[] {
  const lexemes: string[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexemes.push(lexeme) > LIMITS.tokens) {
      throw new InputError(`${name}: more YAML tokens than the limit of ${LIMITS.tokens}: split the file`);
    }
  }
  return lexemes;
}

/** Parses one lexeme at a time, so that parsing stops as soon as it reaches a limit or an error. */
function* tokens(lexemes: string[], lines: LineCounter, position: Position): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of lexemes) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    if (parser.stack.length > LIMITS.nesting) {
      throw new InputError(`${position(parser.offset)}: nested deeper than the limit of ${LIMITS.nesting} levels`);
    }
  }
  yield* parser.end();
}
