# A Prometheus rule file. It needs the jobs and labels that docs/monitoring.md describes.
groups:
  - name: evpipe-dataplane
    rules:
      - alert: EvpipeDataplaneDown
        expr: max by (namespace, device, node) (up{job="evpipe-dataplane"}) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A dataplane does not respond, and its node may be forwarding no traffic.
          description: Prometheus cannot scrape {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }}.
          runbook_url: docs/alerts.md#evpipedataplanedown

      # A replacement pod has its own series, so a rollout does not count as a counter reset.
      - alert: EvpipeDataplaneRestarting
        expr: max by (namespace, device, node) (resets(process_cpu_seconds_total{job="evpipe-dataplane"}[30m])) >= 3
        labels: { severity: warning }
        annotations:
          summary: A dataplane keeps restarting, and traffic stops each time.
          description: >-
            {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }} has restarted {{ $value }} times in 30
            minutes.
          runbook_url: docs/alerts.md#evpipedataplanerestarting

      - alert: EvpipeLinkDown
        expr: max by (namespace, device, node, interface) (evpipe_interface_up) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An interface has no link, or no peer.
          description: >-
            Interface {{ $labels.interface }} of {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }} is
            down.
          runbook_url: docs/alerts.md#evpipelinkdown

      # In this rule and the next ones, `for` is longer than the rate window, so a single burst never fires the alert.
      # The dataplane does not read an interface whose Pipelines are all paused, so misses there are expected.
      - alert: EvpipeReceiveLoss
        expr: |
          sum by (namespace, device, node, interface) (rate(evpipe_interface_dropped_packets_total{reason="missed"}[5m]))
            / sum by (namespace, device, node, interface) (rate(evpipe_interface_received_packets_total[5m]))
            > 0.01
          unless on (namespace, device, node, interface) (
            rate(evpipe_interface_received_bytes_total[5m]) == 0
              and on (namespace, device) evpipe_operator_pipeline_status{reason="Paused"}
          )
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Packets are lost before the dataplane reads them.
          description: >-
            Interface {{ $labels.interface }} of {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }}
            misses {{ $value | humanizePercentage }} of the packets that arrive.
          runbook_url: docs/alerts.md#evpipereceiveloss

      - alert: EvpipePipelineOverflowing
        expr: |
          sum by (namespace, device, node, pipeline) (
            rate(evpipe_pipeline_dropped_packets_total{stage="ingress", reason="overflow"}[5m])
          )
            / sum by (namespace, device, node, pipeline) (rate(evpipe_pipeline_received_packets_total[5m]))
            > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A Pipeline receives more packets than it can process.
          description: >-
            Pipeline {{ $labels.namespace }}/{{ $labels.pipeline }} on {{ $labels.node }} drops
            {{ $value | humanizePercentage }} of its packets at ingress.
          runbook_url: docs/alerts.md#evpipepipelineoverflowing

      # This alert also fires when a link is down. EvpipeLinkDown reports the link state, and this alert reports that
      # traffic is being lost.
      - alert: EvpipeTransmitLoss
        expr: |
          sum by (namespace, device, node, interface) (rate(evpipe_interface_egress_dropped_packets_total[5m]))
            / (
              sum by (namespace, device, node, interface) (rate(evpipe_interface_egress_dropped_packets_total[5m]))
                + sum by (namespace, device, node, interface) (rate(evpipe_interface_transmitted_packets_total[5m]))
            )
            > 0.01
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: An interface cannot transmit all of its packets.
          description: >-
            Interface {{ $labels.interface }} of {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }}
            drops {{ $value | humanizePercentage }} of the packets that it should transmit.
          runbook_url: docs/alerts.md#evpipetransmitloss

      - alert: EvpipeWorkerSaturated
        expr: max by (namespace, device, node) (rate(evpipe_worker_busy_seconds_total[5m])) > 0.9
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: A worker is close to saturation.
          description: >-
            The busiest worker of {{ $labels.namespace }}/{{ $labels.device }} on {{ $labels.node }} is busy
            {{ $value | humanizePercentage }} of the time.
          runbook_url: docs/alerts.md#evpipeworkersaturated

  # These rules drop the `reason` label from their result, because a change of reason would restart the `for` timer.
  - name: evpipe-resources
    rules:
      - alert: EvpipeDeviceNotReady
        expr: max by (namespace, device) (evpipe_operator_device_status{state=~"stalled|fault"})
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: An EventDevice is refused, or does not run on all its nodes.
          description: See `kubectl describe eventdevice {{ $labels.device }} -n {{ $labels.namespace }}`.
          runbook_url: docs/alerts.md#evpipedevicenotready

      # This alert does not fire for a problem that a Pipeline only inherits from its EventDevice.
      - alert: EvpipePipelineNotReady
        expr: |
          max by (namespace, device, pipeline) (
            (
              evpipe_operator_pipeline_status{state=~"stalled|fault", reason!="DeviceNotAccepted"}
                unless on (namespace, device, reason) evpipe_operator_device_status
            ) or (
              evpipe_operator_pipeline_status{state="progress"}
                and on (namespace, device) evpipe_operator_device_status{state="ready"}
            )
          )
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A Pipeline is refused, or its newest generation does not run on all nodes.
          description: See `kubectl describe pipeline.evpipe.dev {{ $labels.pipeline }} -n {{ $labels.namespace }}`.
          runbook_url: docs/alerts.md#evpipepipelinenotready

      - alert: EvpipeRolloutStuck
        expr: |
          max by (namespace, device) (evpipe_operator_device_status{state="progress", reason!="AwaitingPodDeletion"})
            unless on (namespace, device) changes(evpipe_operator_device_nodes{state="programmed"}[10m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The rollout of an EventDevice's pods is making no progress.
          description: See `kubectl describe eventdevice {{ $labels.device }} -n {{ $labels.namespace }}`.
          runbook_url: docs/alerts.md#evpiperolloutstuck

  - name: evpipe-operator
    rules:
      - alert: EvpipeOperatorDown
        expr: |
          (max by (namespace) (up{job="evpipe-operator"}) unless on (namespace) evpipe_operator_leader == 1)
            or absent(up{job="evpipe-operator"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: No operator instance is the leader.
          description: Packets still flow, but edits are not applied, status is stale and resource alerts cannot fire.
          runbook_url: docs/alerts.md#evpipeoperatordown

      - alert: EvpipeReconcileFailing
        expr: max by (namespace) (evpipe_operator_queue_failing) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The operator keeps failing to write to the API server.
          description: The operator in {{ $labels.namespace }} cannot reconcile {{ $value }} of its EventDevices.
          runbook_url: docs/alerts.md#evpipereconcilefailing

      - alert: EvpipeWatchFailing
        expr: sum by (namespace) (rate(evpipe_operator_watch_failures_total[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The operator keeps failing to read from the API server.
          description: The operator in {{ $labels.namespace }} may miss edits and report stale status.
          runbook_url: docs/alerts.md#evpipewatchfailing
