/* Builds the strings that the library returns. Each holds until the next is begun. */
#pragma once

#include <stdio.h>

/* Returns NULL if there is no memory. */
FILE *text_begin(void);
const char *text_end(FILE *);
