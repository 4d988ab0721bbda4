/* The C library's strtod, strtof and printf as a subject:
 *   cc -O2 adapters/subject.c -o subject && lastbit check --command ./subject */

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <gnu/libc-version.h>
#else
#define gnu_get_libc_version() "unknown"
#endif

union f64 { double value; uint64_t bits; };
union f32 { float value; uint32_t bits; };

static int is(const char *word, const char *expected) { return word && !strcmp(word, expected); }

static void reply(char *line) {
    const char *job = strtok(line, " \n"), *format = strtok(NULL, " \n");
    const char *operand = strtok(NULL, " \n"), *count = strtok(NULL, " \n");
    int wide = is(format, "f64"), known = operand && (wide || is(format, "f32"));
    if (is(job, "hello")) {
        printf("ok libc %s\n", gnu_get_libc_version());
    } else if (known && is(job, "parse")) {
        char *end;
        uint64_t bits = wide ? (union f64){strtod(operand, &end)}.bits : (union f32){strtof(operand, &end)}.bits;
        if (*end) puts("error not a number");
        else printf("ok %0*" PRIX64 "\n", wide ? 16 : 8, bits);
    } else if (known && count && (is(job, "digits") || is(job, "places"))) {
        uint64_t bits = strtoull(operand, NULL, 16);
        double value = wide ? (union f64){.bits = bits}.value : (union f32){.bits = bits}.value;
        if (is(job, "digits")) printf("ok %.*e\n", atoi(count) - 1, value);
        else printf("ok %.*f\n", atoi(count), value);
    } else {
        puts("unsupported");
    }
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        reply(line);
        fflush(stdout);
    }
    free(line);
    return 0;
}
