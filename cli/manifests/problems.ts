import { describeRefusal } from '../../dataplane/plan/index.ts';
import { InputError } from '../input-error.ts';
import { LIMITS } from './limits.ts';

export type FieldPath = (string | number)[];

/** Gives `file:line:column` of a field, or of the nearest thing around it that was written. */
export type Locate = (path: FieldPath) => string;

export interface Problem {
  path: FieldPath;
  message: string;
}

/** One line in the form that compilers use, so that editors and terminals link it. */
export function describeProblem(locate: Locate, { path, message }: Problem): string {
  return `${locate(path)}: ${path.length > 0 ? describeRefusal({ reason: 'InvalidSpec', path, message }) : message}`;
}

export function refusalOf(problems: string[]): InputError {
  const more = problems.length > LIMITS.problemsShown ? ['and more: mend these first'] : [];
  return new InputError(...problems.slice(0, LIMITS.problemsShown), ...more);
}

export function refuseIfAny(problems: string[]): void {
  if (problems.length > 0) throw refusalOf(problems);
}
