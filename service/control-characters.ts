/**
 * Escapes every control character except the line feed as \uXXXX, so that no terminal acts on it. JSON text keeps its
 * meaning.
 */
export function escapeControls(text: string): string {
  const escape = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/(?!\n)[\p{Cc}\p{Bidi_Control}]/gu, escape);
}
