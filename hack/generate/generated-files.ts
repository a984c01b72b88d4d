import { format, resolveConfig } from 'prettier';
import { Document } from 'yaml';
import { apiReference } from './api-reference.ts';
import { cHeaders } from './c-headers.ts';
import { customResourceDefinition, resourceKinds, type ResourceKind } from './definitions.ts';
import { editorSchemas } from './editor-schemas.ts';

const NOTICE = 'Generated from the schemas in crds/ by `npm run generate`. Do not edit.';

/** Every generated file's text, by its path from the repository's root. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const files = await cHeaders();
  for (const kind of resourceKinds) {
    files.set(`crds/${kind.plural}.yaml`, `# ${NOTICE}\n${manifest(kind).toString({ lineWidth: 0 })}`);
    files.set(`charts/evpipe/templates/crds/${kind.plural}.yaml`, chartTemplate(kind));
  }
  const reference = `<!-- ${NOTICE} -->\n\n${apiReference(resourceKinds)}`;
  files.set('docs/api.md', await format(reference, { parser: 'markdown' }));
  const style = { ...(await resolveConfig(import.meta.filename)), parser: 'json' };
  for (const [name, schema] of editorSchemas()) {
    files.set(`schemas/${name}`, await format(JSON.stringify({ $comment: NOTICE, ...schema }), style));
  }
  return files;
}

function manifest(kind: ResourceKind): Document {
  // Kubernetes reads YAML 1.1, in which a bare `on` or `no` is a boolean.
  return new Document(customResourceDefinition(kind), { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
}

/** A template, because `helm upgrade` skips a chart's crds/ folder; kept, because deleting a CRD deletes its resources. */
function chartTemplate(kind: ResourceKind): string {
  const kept = manifest(kind);
  kept.setIn(['metadata', 'annotations', 'helm.sh/resource-policy'], 'keep');
  const body = kept.toString({ lineWidth: 0 }).replaceAll('{{', '{{ "{{" }}');
  return `{{- if .Values.crds.install }}\n# ${NOTICE}\n${body}{{- end }}\n`;
}
