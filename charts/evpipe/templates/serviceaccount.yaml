apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "evpipe.metadata" . | nindent 2 }}
