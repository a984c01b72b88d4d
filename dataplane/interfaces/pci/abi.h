/* Generated from dataplane/interfaces/pci/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct pci_settings {
    /* EAL must have been started with this address in its allow list. */
    char address[32];
    /* With 0, the port keeps its driver's default. */
    uint16_t mtu;
    struct queue_settings queues;
};
ABI_SIZE(pci_settings, 46);
ABI_OFFSET(pci_settings, mtu, 32);
ABI_OFFSET(pci_settings, queues, 34);
ABI_FINGERPRINT(pci_settings, 0x789599c);
