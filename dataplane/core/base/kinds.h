/* Stage, interface and scheduler kinds are found by their symbols, so no list in C names them. */
#pragma once

/* Defines the symbol of a kind. `family` is stage, interface or scheduler, and `name` is the kind's name in the API. */
#define KIND_SYMBOL(type, family, name) __attribute__((visibility("default"))) const type evpipe_##family##_kind_##name

/* Returns what KIND_SYMBOL defined, or NULL after fail(). */
const void *kind_find(const char *family, const char *name);
