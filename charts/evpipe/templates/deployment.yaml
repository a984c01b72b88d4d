apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "evpipe.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      {{- include "evpipe.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "evpipe.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "evpipe.name" . }}
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: operator
          image: {{ include "evpipe.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [evpipe-operator]
          args:
            - {{ printf "--image=%s" (.Values.dataplaneImage | default (include "evpipe.image" .)) | quote }}
            - --image-pull-policy={{ .Values.image.pullPolicy }}
            - --listen=:8080
            - --log-level={{ .Values.logLevel }}
            {{- /* Leader election is always on, because the old and new pods overlap during an upgrade. */}}
            - --leader-elect
            {{- with .Values.watchNamespace }}
            - --watch-namespace={{ . }}
            {{- end }}
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
          ports:
            - name: metrics
              containerPort: 8080
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 120
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 2
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with index $.Values $field }}
      {{- dict $field . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
