{{- /* operator/permissions.ts says why each rule is needed. A test keeps the two equal. */ -}}
{{- $name := include "evpipe.name" . }}
{{- $kind := ternary "ClusterRole" "Role" (empty .Values.watchNamespace) }}
{{- $metadata := include "evpipe.metadata" . | fromYaml }}
{{- $_ := unset $metadata "namespace" }}
{{- with .Values.watchNamespace }}{{ $_ = set $metadata "namespace" . }}{{ end }}
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  {{- toYaml $metadata | nindent 2 }}
rules:
  - apiGroups: [evpipe.dev]
    resources: [eventdevices, pipelines]
    verbs: [list, watch]
  - apiGroups: [evpipe.dev]
    resources: [eventdevices/status, pipelines/status]
    verbs: [patch]
  - apiGroups: [evpipe.dev]
    resources: [eventdevices/finalizers]
    verbs: [update]
  - apiGroups: [apps]
    resources: [daemonsets]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [configmaps, serviceaccounts]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [roles, rolebindings]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [list, watch, create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ $name }}
subjects:
  - kind: ServiceAccount
    name: {{ $name }}
    namespace: {{ .Release.Namespace | quote }}
