#pragma once

#include <stdbool.h>

/*
 * A fuzzer cannot find a valid GCM tag, but a peer that has the key may send anything. While this is set, the crypto
 * driver therefore accepts every tag. GCM has decrypted the packet even if the tag is wrong.
 */
extern bool forgeries_pass;
