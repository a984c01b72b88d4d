/* Generated from dataplane/filter/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../api/abi_checks.h"

/* The JIT-compiled code returns this if it needs a byte beyond the readable ones. */
#define FILTER_OUT_OF_BYTES -1

#define FILTER_REJECTED 0

#define FILTER_MATCHED 1

/*
 * A compiled filter is this header, then the instructions, and then the x86-64 code up to the end. The code is absent
 * if only the interpreter can run the program.
 */
struct filter_header {
    uint32_t instruction_count;
};
ABI_SIZE(filter_header, 4);
ABI_FINGERPRINT(filter_header, 0x878f3c5);

/* One instruction of classic BPF, in the layout that libpcap uses. Jumps count from the next instruction. */
struct filter_instruction {
    uint16_t code;
    uint8_t jt;
    uint8_t jf;
    uint32_t k;
};
ABI_SIZE(filter_instruction, 8);
ABI_OFFSET(filter_instruction, jt, 2);
ABI_OFFSET(filter_instruction, jf, 3);
ABI_OFFSET(filter_instruction, k, 4);
ABI_FINGERPRINT(filter_instruction, 0xcfc1a68e);
