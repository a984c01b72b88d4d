/** Writes the C side of each file that declares structs, enums and numbers for both languages. */
import { globSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { DropReasons, Enum, Struct, type Member } from '../../dataplane/abi/declare.ts';

const ROOT = join(import.meta.dirname, '../..');
const CHECKS = 'dataplane/core/api/abi_checks.h';
const LINE_WIDTH = 120;

function commentBefore(node: ts.Node): string | undefined {
  const { text } = node.getSourceFile();
  const range = ts.getLeadingCommentRanges(text, node.pos)?.at(-1);
  return range && text.slice(range.pos + 3, range.end - 2).replaceAll(/\s*\n\s*\*?\s*/g, ' ');
}

function cComment(comment: string | undefined, indent = ''): string[] {
  const text = comment?.trim();
  if (!text) return [];
  if (`${indent}/* ${text} */`.length <= LINE_WIDTH) return [`${indent}/* ${text} */`];
  const lines = text.match(new RegExp(`\\S.{0,${LINE_WIDTH - indent.length - 4}}(?= |$)`, 'g')) ?? [];
  return ['/*', ...lines.map((line) => ` * ${line}`), ' */'].map((line) => indent + line);
}

/** The comments on the members that are written out in a `struct()` or `enumeration()` call, by member name. */
function memberComments({ initializer }: ts.VariableDeclaration): Map<string, string | undefined> {
  const members = initializer && ts.isCallExpression(initializer) ? initializer.arguments[1] : undefined;
  const comments = new Map<string, string | undefined>();
  members?.forEachChild((node) => {
    if (ts.isStringLiteral(node)) comments.set(node.text, commentBefore(node));
    else if (ts.isPropertyAssignment(node)) comments.set(node.name.getText(), commentBefore(node));
  });
  return comments;
}

function cMember(name: string, type: Member): string {
  if (typeof type === 'string') return `${type} ${name}`;
  if (type instanceof Struct) return `struct ${type.name} ${name}`;
  return `${type.item instanceof Struct ? `struct ${type.item.name}` : type.item} ${name}[${type.length}]`;
}

function cStruct(declared: Struct, comments: Map<string, string | undefined>): string[] {
  const members = Object.entries(declared.members);
  const offsets = members.map(([name]) => `ABI_OFFSET(${declared.name}, ${name}, ${declared.offsetOf(name)});`);
  return [
    `struct ${declared.name} {`,
    ...members.flatMap(([name, type]) => [...cComment(comments.get(name), '    '), `    ${cMember(name, type)};`]),
    '};',
    `ABI_SIZE(${declared.name}, ${declared.bytes});`,
    ...offsets.slice(1),
  ];
}

function cEnum(declared: Enum, comments: Map<string, string | undefined>): string[] {
  const { name, members } = declared;
  const constant = (member: string): string => `${name}_${member.replaceAll(/[A-Z]/g, '_$&')}`.toUpperCase();
  const lines = members.flatMap((member) => [...cComment(comments.get(member), '    '), `    ${constant(member)},`]);
  if (declared instanceof DropReasons) return [`enum ${name} {`, `    ${constant('none')},`, ...lines, '};'];
  return [`enum ${name} {`, ...lines, `    ${constant('count')}`, '};'];
}

function cDeclaration(declaration: ts.VariableDeclaration, value: unknown): string[] {
  if (typeof value === 'number') return [`#define ${declaration.name.getText()} ${value}`];
  if (!(value instanceof Struct || value instanceof Enum)) return [];
  const comments = memberComments(declaration);
  const lines = value instanceof Struct ? cStruct(value, comments) : cEnum(value as Enum, comments);
  return [...lines, `ABI_FINGERPRINT(${value.name}, 0x${value.fingerprint.toString(16)});`];
}

async function cHeader(source: string, checksHeader: string): Promise<string> {
  const path = join(ROOT, source);
  const exported = (await import(path)) as Record<string, unknown>;
  const { statements } = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const blocks = statements.filter(ts.isVariableStatement).flatMap((statement) =>
    statement.declarationList.declarations.flatMap((declaration) => {
      const lines = cDeclaration(declaration, exported[declaration.name.getText()]);
      return lines.length > 0 ? [[...cComment(commentBefore(statement)), ...lines].join('\n')] : [];
    }),
  );
  const notice = `/* Generated from ${source} by \`npm run generate\`. Do not edit. */`;
  return `${[`${notice}\n#pragma once`, `#include "${checksHeader}"`, ...blocks].join('\n\n')}\n`;
}

/** Each header's text, by its path from the repository's root. */
export async function cHeaders(): Promise<Map<string, string>> {
  // The core's declarations lie outside dataplane/core, which holds only C. Every other header lies beside its source.
  const sources = new Map([
    ['dataplane/core/api/abi.h', 'dataplane/abi/core.ts'],
    ['dataplane/core/filter/abi.h', 'dataplane/filter/abi.ts'],
    ['dataplane/core/interface/abi.h', 'dataplane/abi/queues.ts'],
  ]);
  for (const source of globSync('{dataplane,test}/*/*/abi.ts', { cwd: ROOT }).sort())
    sources.set(source.replace(/ts$/, 'h'), source);
  const headers = new Map<string, string>();
  for (const [header, source] of sources) headers.set(header, await cHeader(source, relative(dirname(header), CHECKS)));
  return headers;
}
