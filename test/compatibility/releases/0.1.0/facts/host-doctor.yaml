doctor.findings[].check: [=CPUs, =Capabilities, =DPDK, =Hugepages, =IOMMU, =System, =Tap, =libpcap, string]
doctor.findings[].found: [string]
doctor.findings[].verdict: [string]
doctor.subject: [string]
