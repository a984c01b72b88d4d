import { describeRefusal } from '../../dataplane/plan/index.ts';
import { InputError } from '../input-error.ts';
import { LIMITS } from './limits.ts';

export type FieldPath = (string | number)[];

/** Returns `file:line:column` of a field, or of its nearest ancestor if the field is not in the file. */
export type Locate = (path: FieldPath) => string;

export interface Problem {
  path: FieldPath;
  message: string;
}

/** Formats a problem as compilers do, so that editors and terminals can link to its position. */
export function describeProblem(locate: Locate, { path, message }: Problem): string {
  return `${locate(path)}: ${path.length > 0 ? describeRefusal({ reason: 'InvalidSpec', path, message }) : message}`;
}

export function errorForProblems(problems: string[]): InputError {
  const more = problems.length > LIMITS.problemsShown ? ['there are more errors: fix these first'] : [];
  return new InputError(...problems.slice(0, LIMITS.problemsShown), ...more);
}

export function refuseIfAny(problems: string[]): void {
  if (problems.length > 0) throw errorForProblems(problems);
}
