/* Builds the strings that the library returns. A string is valid until the next call of text_begin(). */
#pragma once

#include <stdio.h>

/* Returns NULL if there is no memory. */
FILE *text_begin(void);
const char *text_end(FILE *);
