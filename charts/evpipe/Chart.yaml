apiVersion: v2
name: evpipe
description: An operator that runs DPDK event-driven packet pipelines
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.31.0-0'
keywords: [dpdk, eventdev, networking, operator]
annotations:
  artifacthub.io/license: Apache-2.0
