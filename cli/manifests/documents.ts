import { Composer, Lexer, LineCounter, Parser, type CST, type ScalarTag, type YAMLError } from 'yaml';
import { InputError } from '../input-error.ts';
import type { ManifestFile } from './files.ts';
import { isForeignDocument } from './foreign.ts';
import { LIMITS } from './limits.ts';
import { LocatedValues, type Located, type Position } from './located-values.ts';

/** Kubernetes reads these as YAML 1.1 does. The library's own 1.1 schema would also make a number of the name `e1`. */
const KUBERNETES_SCALARS: ScalarTag[] = [
  scalar('bool', /^(y|Y|yes|Yes|YES|on|On|ON)$/, () => true),
  scalar('bool', /^(n|N|no|No|NO|off|Off|OFF)$/, () => false),
  scalar('int', /^[-+]?0[0-7]+$/, (text) => Number.parseInt(text, 8)),
  scalar('int', /^[-+]?[1-9][0-9]*(_[0-9]+)+$/, (text) => Number(text.replaceAll('_', ''))),
];

const SYNTAX_MENDS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  MULTILINE_IMPLICIT_KEY: 'check the indentation, and that a space follows each colon',
  TAG_RESOLVE_FAILED: 'quote a value that starts with "!"',
};

/** What pasting from a web page leaves behind. The parser's own words would point away from it. */
function pastingMend(text: string, { pos: [start, end] }: YAMLError): string | undefined {
  const fromLineStart = text.slice(text.lastIndexOf('\n', start) + 1, end + 80);
  if (/^```/m.test(fromLineStart)) return "remove Markdown's ``` lines";
  return fromLineStart.includes('\u00a0') ? 'replace the no-break spaces here with plain ones' : undefined;
}

function scalar(type: string, test: RegExp, resolve: (text: string) => unknown): ScalarTag {
  return { tag: `tag:yaml.org,2002:${type}`, default: true, test, resolve };
}

/** The file's documents, but for empty and foreign ones. Throws on the first fault of syntax, since the rest follow. */
export function parseDocuments(file: ManifestFile): Located[] {
  const { stackTraceLimit } = Error;
  // The library makes an Error for each of a document's faults, and a million stack traces take many seconds.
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
    // The library's search for repeated keys takes quadratic time; LocatedValues makes its own.
    uniqueKeys: false,
  });
  const values = new LocatedValues(position);

  const lexemes = lex(name, separateJsonObjects(text));
  const documents: Located[] = [];
  // `true` makes a document even of nothing, to carry a fault that comes before the first.
  for (const document of composer.compose(tokens(lexemes, lines, position), true)) {
    if (document.errors.length === 0 && isForeignDocument(document)) continue;
    // An unknown tag is only a warning to the library, but `expression: ! tcp` would silently lose its "!".
    const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (fault) {
      const mend = pastingMend(text, fault) ?? SYNTAX_MENDS[fault.code];
      throw new InputError(`${position(fault.pos[0])}: not valid YAML: ${fault.message}${mend ? `: ${mend}` : ''}`);
    }
    documents.push(values.read(document));
  }
  return documents.filter(({ value }) => value !== undefined);
}

/** jq prints one JSON object after another, which kubectl takes and YAML does not. No line moves. */
function separateJsonObjects(text: string): string {
  return text.startsWith('{') ? text.replaceAll('}\n{', '}\n--- {') : text;
}

/** Parsing costs ten times as much, so a file that would take long is refused here. */
function lex(name: string, text: string): string[] {
  const lexemes: string[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexemes.push(lexeme) > LIMITS.tokens) {
      throw new InputError(`${name}: more YAML tokens than the limit of ${LIMITS.tokens}: split the file`);
    }
  }
  return lexemes;
}

/** Parses lexeme by lexeme, to stop at a limit or a fault before the work beyond it is done. */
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
