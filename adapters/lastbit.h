/* lastbit's kit for C and C++. It carries the protocol, the timing and the fuzzing, so you write only the calls:
 *
 *     #include "lastbit.h"
 *
 *     static bool parse_f64(const char *text, size_t length, double *value) {
 *         char *end;
 *         *value = strtod(text, &end);
 *         return end == text + length || lastbit_refuse("not a number");
 *     }
 *
 *     LASTBIT_SUBJECT("mine", "1.0", .parse_f64 = parse_f64)
 *
 *     cc -O2 mine.c -o mine                                            && lastbit check --command ./mine
 *     clang -g -DLASTBIT_FUZZ -fsanitize=fuzzer,address mine.c -o fuzz && lastbit fuzz --command ./fuzz
 *
 * Give any of the members of `struct lastbit_subject`, in any order. Include this file in one source file only.
 * It is under the MIT or the Apache-2.0 licence, at your option. */

#ifndef LASTBIT_H
#define LASTBIT_H

#if defined(__STRICT_ANSI__) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE
#endif
#include <errno.h>
#include <fenv.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The functions of math.h, by the number of their arguments. */
#define LASTBIT_FUNCTIONS(X) \
    X(1, exp) X(1, exp2) X(1, exp10) X(1, expm1) X(1, log) X(1, log2) X(1, log10) X(1, log1p) X(1, sqrt) X(1, cbrt) \
    X(1, rsqrt) X(1, sin) X(1, cos) X(1, tan) X(1, sinpi) X(1, cospi) X(1, tanpi) X(1, asin) X(1, acos) X(1, atan) \
    X(1, sinh) X(1, cosh) X(1, tanh) X(1, asinh) X(1, acosh) X(1, atanh) X(1, erf) X(1, erfc) X(1, tgamma) \
    X(1, lgamma) X(1, fabs) X(1, floor) X(1, ceil) X(1, trunc) X(1, round) X(1, nearbyint) X(1, rint) X(2, pow) \
    X(2, hypot) X(2, atan2) X(2, fmod) X(2, remainder) X(2, fmin) X(2, fmax) X(2, fdim) X(2, copysign) X(3, fma)
#define LASTBIT_TAKES_1(T) T
#define LASTBIT_TAKES_2(T) T, T
#define LASTBIT_TAKES_3(T) T, T, T
#define LASTBIT_MEMBERS(arity, name) \
    double (*name)(LASTBIT_TAKES_##arity(double)); \
    float (*name##f)(LASTBIT_TAKES_##arity(float));

struct lastbit_subject {
    const char *name, *version;

    /* A parser gets text that also ends with a NUL. It returns false for a case that it does not support. */
    bool (*parse_f64)(const char *text, size_t length, double *value);
    bool (*parse_f32)(const char *text, size_t length, float *value);
    bool (*hex_f64)(const char *text, size_t length, double *value);
    bool (*hex_f32)(const char *text, size_t length, float *value);

    /* A printer returns the length of its text, as snprintf does, or -1 for a case that it does not support. */
    int (*shortest_f64)(char *text, size_t size, double value);
    int (*shortest_f32)(char *text, size_t size, float value);
    int (*digits_f64)(char *text, size_t size, double value, int digits);
    int (*digits_f32)(char *text, size_t size, float value, int digits);
    int (*places_f64)(char *text, size_t size, double value, int places);
    int (*places_f32)(char *text, size_t size, float value, int places);

    /* Each math function has the name and the type that it has in math.h: `.exp = my_exp, .powf = my_powf`. */
    LASTBIT_FUNCTIONS(LASTBIT_MEMBERS)

    int lastbit_unused;
};

/* ---- The rest is the kit's own. It is kept out of the fuzzer's coverage, so that only your code guides the search. */

#if defined(LASTBIT_FUZZ) && defined(__clang__) && __clang_major__ >= 13
#define LASTBIT_OWN __attribute__((no_sanitize("coverage"))) static inline
#else
#define LASTBIT_OWN static inline
#endif

enum lastbit_job { LASTBIT_NONE, LASTBIT_PARSE, LASTBIT_HEX, LASTBIT_SHORTEST, LASTBIT_COUNTED, LASTBIT_CALL };
typedef void (*lastbit_code)(void);
typedef union { double f64; float f32; uint64_t bits64; uint32_t bits32; } lastbit_float;

struct lastbit_case {
    enum lastbit_job job;
    bool is_f64;
    int arity, count;
    lastbit_code code;
    /* Where the operands begin in the request. */
    size_t operands;
    /* The text to parse or the printed one. A length of -1 means that the case was declined. */
    char *text;
    int length;
    const char *refusal;
    /* The arguments, and then the result in the first place. */
    lastbit_float values[3];
};

/* Buffered lines on one pair of file descriptors. */
struct lastbit_line {
    int from, to;
    char *in, out[1 << 16];
    size_t start, end, capacity, pending;
};

static struct lastbit_subject lastbit_self;
static struct lastbit_line lastbit_io;
static const char *lastbit_refusal;

/* Says that your code rejected the input, which is a finding if the input is a plain number. It returns false, and a
 * printer then returns -1. The message must outlive the call. */
LASTBIT_OWN bool lastbit_refuse(const char *message) {
    lastbit_refusal = message;
    return false;
}

LASTBIT_OWN void *lastbit_resize(void *memory, size_t size) {
    if (!(memory = realloc(memory, size))) abort();
    return memory;
}

LASTBIT_OWN void lastbit_flush(void) {
    for (size_t done = 0; done < lastbit_io.pending;) {
        ssize_t written = write(lastbit_io.to, lastbit_io.out + done, lastbit_io.pending - done);
        if (written < 0 && errno != EINTR) _exit(0);
        if (written > 0) done += (size_t)written;
    }
    lastbit_io.pending = 0;
}

LASTBIT_OWN void lastbit_put(const char *text, size_t length) {
    for (size_t at = 0; at < length; at++) {
        if (lastbit_io.pending == sizeof lastbit_io.out) lastbit_flush();
        lastbit_io.out[lastbit_io.pending++] = text[at];
    }
}

LASTBIT_OWN void lastbit_say(const char *text) { lastbit_put(text, strlen(text)); }

/* The next line, which lasts until the next call, or NULL at the end. Replies go out before it waits. */
LASTBIT_OWN char *lastbit_next_line(void) {
    struct lastbit_line *io = &lastbit_io;
    for (size_t seen = 0;;) {
        for (char *line = io->in; io->start + seen < io->end; seen++) {
            if (line[io->start + seen] != '\n') continue;
            line += io->start;
            line[seen] = 0;
            io->start += seen + 1;
            return line;
        }
        lastbit_flush();
        if (io->start) memmove(io->in, io->in + io->start, seen);
        io->start = 0;
        io->end = seen;
        if (io->end == io->capacity) io->in = (char *)lastbit_resize(io->in, io->capacity += io->capacity + (1 << 16));
        ssize_t got = read(io->from, io->in + io->end, io->capacity - io->end);
        if (got == 0 || (got < 0 && errno != EINTR)) return NULL;
        if (got > 0) io->end += (size_t)got;
    }
}

/* Steps over a word and its space, if it comes next. */
LASTBIT_OWN bool lastbit_take(const char **rest, const char *word) {
    size_t at = 0;
    while (word[at] && word[at] == (*rest)[at]) at++;
    if (word[at] || ((*rest)[at] != ' ' && (*rest)[at])) return false;
    *rest += at + ((*rest)[at] == ' ');
    return true;
}

LASTBIT_OWN struct lastbit_case lastbit_read(const char *line) {
    const struct lastbit_subject *self = &lastbit_self;
    const char *rest = line;
    lastbit_code f64 = NULL, f32 = NULL;
    struct lastbit_case one;
    memset(&one, 0, sizeof one);
    one.length = -1;
#define LASTBIT_TRY(word, kind, arguments, wide, narrow) \
    if (one.job == LASTBIT_NONE && lastbit_take(&rest, word)) { \
        one.job = kind, one.arity = arguments, f64 = (lastbit_code)self->wide, f32 = (lastbit_code)self->narrow; \
    }
#define LASTBIT_TRY_FUNCTION(arguments, name) LASTBIT_TRY(#name, LASTBIT_CALL, arguments, name, name##f)
    if (lastbit_take(&rest, "call")) {
        LASTBIT_FUNCTIONS(LASTBIT_TRY_FUNCTION)
    } else {
        LASTBIT_TRY("parse", LASTBIT_PARSE, 0, parse_f64, parse_f32)
        LASTBIT_TRY("hex", LASTBIT_HEX, 0, hex_f64, hex_f32)
        LASTBIT_TRY("shortest", LASTBIT_SHORTEST, 1, shortest_f64, shortest_f32)
        LASTBIT_TRY("digits", LASTBIT_COUNTED, 1, digits_f64, digits_f32)
        LASTBIT_TRY("places", LASTBIT_COUNTED, 1, places_f64, places_f32)
    }
    one.is_f64 = lastbit_take(&rest, "f64");
    one.code = one.is_f64 ? f64 : lastbit_take(&rest, "f32") ? f32 : NULL;
    one.operands = (size_t)(rest - line);
    for (int place = 0; place < one.arity; place++) {
        char *end;
        uint64_t bits = strtoull(rest, &end, 16);
        if (one.is_f64) one.values[place].bits64 = bits;
        else one.values[place].bits32 = (uint32_t)bits;
        rest = end;
    }
    if (one.job == LASTBIT_COUNTED) one.count = atoi(rest);
    if (!one.code || one.count < 0) one.job = LASTBIT_NONE, one.code = NULL, one.count = 0;
    if (one.job == LASTBIT_PARSE || one.job == LASTBIT_HEX) {
        /* A block of its own, so that a sanitizer sees any read past its end. */
        size_t length = strlen(rest);
        one.text = (char *)memcpy(lastbit_resize(NULL, length + 1), rest, length + 1);
        one.length = (int)length;
    }
    return one;
}

/* A double has at most 309 digits before its point, and 323 zeros after it. */
LASTBIT_OWN size_t lastbit_room(const struct lastbit_case *one) { return 400 + (size_t)one->count; }

/* Where the printed texts go, one after another. It is reused, so that the timed loop meets no new pages, and its end
 * is the end of a block, where a sanitizer sees an overrun. */
LASTBIT_OWN char *lastbit_output(const struct lastbit_case *cases, size_t count) {
    static char *block;
    static size_t capacity;
    size_t needed = 1;
    for (size_t at = 0; at < count; at++) needed += cases[at].arity ? lastbit_room(&cases[at]) : 0;
    if (needed > capacity) block = (char *)lastbit_resize(block, capacity = needed);
    return block + capacity - needed + 1;
}

#define LASTBIT_DECLINE(one) (one->length = -1, one->refusal = lastbit_refusal, lastbit_refusal = NULL)
#define LASTBIT_PRINT(call) \
    for (; one < end; one++) { \
        size_t size = lastbit_room(one); \
        one->text = *output; \
        one->length = call; \
        if (one->length < 0 || (size_t)one->length > size) LASTBIT_DECLINE(one); \
        else *output += one->length; \
    }
#define LASTBIT_CALLS(T, f, arity, ...) \
    for (; one < end; one++) one->values[0].f = ((T(*)(LASTBIT_TAKES_##arity(T)))code)(__VA_ARGS__), one->length = 0;
#define LASTBIT_LOOPS(T, f) \
    if (one->job == LASTBIT_PARSE || one->job == LASTBIT_HEX) { \
        bool (*parse)(const char *, size_t, T *) = (bool (*)(const char *, size_t, T *))code; \
        for (; one < end; one++) { \
            if (!parse(one->text, (size_t)one->length, &one->values[0].f)) LASTBIT_DECLINE(one); \
        } \
    } else if (one->job == LASTBIT_SHORTEST) { \
        LASTBIT_PRINT(((int (*)(char *, size_t, T))code)(one->text, size, one->values[0].f)) \
    } else if (one->job == LASTBIT_COUNTED) { \
        LASTBIT_PRINT(((int (*)(char *, size_t, T, int))code)(one->text, size, one->values[0].f, one->count)) \
    } else if (one->arity == 1) { \
        LASTBIT_CALLS(T, f, 1, one->values[0].f) \
    } else if (one->arity == 2) { \
        LASTBIT_CALLS(T, f, 2, one->values[0].f, one->values[1].f) \
    } else { \
        LASTBIT_CALLS(T, f, 3, one->values[0].f, one->values[1].f, one->values[2].f) \
    }

/* One tight loop over cases of the same job and code. */
LASTBIT_OWN void lastbit_work(struct lastbit_case *one, struct lastbit_case *end, char **output) {
    /* Read through a volatile, your function cannot be inlined here, where it would have no coverage. */
    lastbit_code volatile hidden = one->code;
    lastbit_code code = hidden;
    if (code && one->is_f64) {
        LASTBIT_LOOPS(double, f64)
    } else if (code) {
        LASTBIT_LOOPS(float, f32)
    }
}

LASTBIT_OWN int lastbit_bits(char *text, const struct lastbit_case *one, int place) {
    uint64_t bits = one->is_f64 ? one->values[place].bits64 : one->values[place].bits32;
    int width = one->is_f64 ? 16 : 8;
    for (int at = width; at--; bits >>= 4) text[at] = "0123456789ABCDEF"[bits & 15];
    return width;
}

/* Writes a case's reply, and is done with the case. */
LASTBIT_OWN void lastbit_reply(struct lastbit_case *one) {
    bool is_print = one->job == LASTBIT_SHORTEST || one->job == LASTBIT_COUNTED;
    char bits[17];
    lastbit_say(one->length >= 0 ? "ok " : one->refusal ? "error " : "unsupported");
    if (one->length < 0 && one->refusal) lastbit_put(one->refusal, strcspn(one->refusal, "\n"));
    if (one->length >= 0 && is_print) lastbit_put(one->text, (size_t)one->length);
    if (one->length >= 0 && !is_print) lastbit_put(bits, (size_t)lastbit_bits(bits, one, 0));
    lastbit_say("\n");
    if (!is_print) free(one->text);
}

LASTBIT_OWN void lastbit_answer(const char *line) {
    struct lastbit_case one = lastbit_read(line);
    char *output = lastbit_output(&one, 1);
    lastbit_work(&one, &one + 1, &output);
    lastbit_reply(&one);
}

LASTBIT_OWN double lastbit_now(void) {
#ifdef CLOCK_MONOTONIC
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
#else
    return 1e9 * (double)clock() / CLOCKS_PER_SEC;
#endif
}

/* Reads and answers so many requests, and returns the nanoseconds that the work alone took. */
LASTBIT_OWN double lastbit_batch(size_t count) {
    struct lastbit_case *cases = (struct lastbit_case *)lastbit_resize(NULL, (count + 1) * sizeof *cases);
    bool are_alike = true;
    for (size_t at = 0; at < count; at++) {
        const char *line = lastbit_next_line();
        cases[at] = lastbit_read(line ? line : "");
        are_alike &= cases[at].code == cases[0].code && cases[at].job == cases[0].job;
    }
    char *output = lastbit_output(cases, count);
    size_t step = are_alike ? count : 1;
    double start = lastbit_now();
    for (size_t at = 0; at < count; at += step) lastbit_work(cases + at, cases + at + step, &output);
    double elapsed = lastbit_now() - start;
    for (size_t at = 0; at < count; at++) lastbit_reply(&cases[at]);
    free(cases);
    return elapsed;
}

/* It is in libm, which a parser need not be linked with. */
#pragma weak fesetround

/* Answers `call` or `calls`, in the rounding mode that follows an @ in the function's name. */
LASTBIT_OWN void lastbit_call(const char *rest, bool is_bulk) {
    int (*volatile set_mode)(int) = fesetround;
    char name[16] = "", mode[16] = "", format[4] = "", head[64];
    size_t length = strcspn(rest, "@ ");
    if (length < sizeof name) memcpy(name, rest, length);
    rest += length;
    if (*rest == '@' && (length = strcspn(++rest, " ")) < sizeof mode) memcpy(mode, rest, length), rest += length;
    if (*rest == ' ' && strcspn(++rest, " ") == 3 && rest[3]) memcpy(format, rest, 3), rest += 4;
    int direction = !strcmp(mode, "toZero") ? FE_TOWARDZERO : !strcmp(mode, "toPositive") ? FE_UPWARD : FE_DOWNWARD;
    snprintf(head, sizeof head, "call %s %s", name, format);
    struct lastbit_case one = lastbit_read(head);
    if (!one.code || (*mode && (!set_mode || (direction == FE_DOWNWARD && strcmp(mode, "toNegative"))))) {
        lastbit_say("unsupported\n");
        return;
    }
    /* The operands are patterns, with or without spaces between, or else FIRST+COUNT. */
    size_t width = one.is_f64 ? 16 : 8;
    const char *run = is_bulk ? strchr(rest, '+') : NULL;
    uint64_t next = run ? strtoull(rest, NULL, 16) : 0, end = run ? next + strtoull(run, NULL, 10) : 0;
    lastbit_say("ok ");
    if (*mode) set_mode(direction);
    while (run ? next != end : *rest != 0) {
        for (int place = 0; place < one.arity; place++) {
            uint64_t bits = run ? next++ : 0;
            for (size_t at = 0; !run && at < width && *rest; at++, rest++) bits = bits << 4 | (uint64_t)((*rest & 15) + 9 * (*rest >> 6));
            rest += *rest == ' ';
            if (one.is_f64) one.values[place].bits64 = bits;
            else one.values[place].bits32 = (uint32_t)bits;
        }
        lastbit_work(&one, &one + 1, NULL);
        lastbit_put(head, (size_t)lastbit_bits(head, &one, 0));
    }
    if (*mode) set_mode(FE_TONEAREST);
    lastbit_say("\n");
}

LASTBIT_OWN int lastbit_serve(void) {
    char text[200];
    double elapsed = 0;
    /* Whatever your code prints goes to standard error, where it cannot be taken for a reply. */
    lastbit_io.to = dup(1);
    dup2(2, 1);
    for (const char *line; (line = lastbit_next_line());) {
        if (lastbit_take(&line, "hello")) {
            snprintf(text, sizeof text, "ok %.80s %.80s\n", lastbit_self.name, lastbit_self.version);
            lastbit_say(text);
        } else if (lastbit_take(&line, "batch")) {
            lastbit_say("ok\n");
            elapsed = lastbit_batch(strtoul(line, NULL, 10));
#ifdef LASTBIT_COLUMN /* Only lastbit's own C++ subject is asked this. */
        } else if (lastbit_take(&line, "column")) {
            lastbit_say("ok\n");
            elapsed = LASTBIT_COLUMN(strtoul(line, NULL, 10));
#endif
        } else if (lastbit_take(&line, "elapsed")) {
            snprintf(text, sizeof text, "ok %.0f\n", elapsed);
            lastbit_say(text);
        } else if (lastbit_take(&line, "call")) {
            lastbit_call(line, false);
        } else if (lastbit_take(&line, "calls")) {
            lastbit_call(line, true);
        } else if (*line && *line != '#') {
            lastbit_answer(line);
        }
    }
    return 0;
}

#ifndef LASTBIT_FUZZ
#define LASTBIT_START(...) \
    int main(void) { \
        __VA_ARGS__ \
        return lastbit_serve(); \
    }
#else

/* ---- Fuzzing. An input is one request. Under `lastbit fuzz`, standard input is a socket to lastbit, which judges each
 * line `REQUEST<tab>REPLY` and answers each line `? SEED REQUEST` with a request that is hard or near that one. */

#ifdef __cplusplus
#define LASTBIT_EXTERN extern "C"
#else
#define LASTBIT_EXTERN
#endif
LASTBIT_EXTERN size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);

enum { LASTBIT_LONGEST = 4096, LASTBIT_MOST_DIGITS = 1100 };
static bool lastbit_is_judged;

LASTBIT_OWN bool lastbit_is_digit(char c) { return c >= '0' && c <= '9'; }

/* Makes text a well-formed number, by turning each character that is out of place into a digit. */
LASTBIT_OWN void lastbit_repair(char *text, size_t length, bool is_hex) {
    size_t at = length > 1 && (text[0] == '-' || text[0] == '+'), digits = 0;
    bool has_point = false, has_exponent = false;
    if (is_hex && at + 2 < length) text[at++] = '0', text[at] = text[at] == 'X' ? 'X' : 'x', at++;
    for (; at < length; at++) {
        char c = text[at], lower = (char)(c | 32);
        bool is_last = at + 1 == length;
        if (c == '.' && !has_point && !has_exponent && (digits || !is_last)) {
            has_point = true;
        } else if (lower == (is_hex ? 'p' : 'e') && digits && !has_exponent && !is_last) {
            has_exponent = true;
            at += at + 2 < length && (text[at + 1] == '-' || text[at + 1] == '+');
        } else {
            bool is_letter = is_hex && !has_exponent && lower >= 'a' && lower <= 'f';
            if (!lastbit_is_digit(c) && !is_letter) text[at] = (char)('0' + (unsigned char)c % 10);
            digits++;
        }
    }
}

/* Lets libFuzzer change some digits as one integer. So it can put in a value that your code compares them with. */
LASTBIT_OWN size_t lastbit_mutate_digits(char *text, size_t length, size_t most, unsigned seed) {
    size_t start = seed % 2 ? 0 : seed / 2 % length, width = seed >> 16 & 1 ? 8 : 4;
    while (start < length && (text[start] < '1' || text[start] > '9')) start++;
    lastbit_float number;
    number.bits64 = 0;
    for (size_t at = start, left = 1 + (seed >> 17) % (width == 8 ? 19 : 9); at < length && left; at++, left--) {
        if (lastbit_is_digit(text[at])) number.bits64 = 10 * number.bits64 + (uint64_t)(text[at] - '0');
        else if (text[at] != '.') break;
    }
    if (width == 4) number.bits32 = (uint32_t)number.bits64;
    LLVMFuzzerMutate((uint8_t *)&number, width, width);
    char digits[21];
    snprintf(digits, sizeof digits, "%llu", (unsigned long long)(width == 8 ? number.bits64 : number.bits32));
    for (const char *digit = digits; *digit && length < most; digit++, start++) {
        start += start < length && text[start] == '.';
        if (start == length || !lastbit_is_digit(text[start])) memmove(text + start + 1, text + start, length++ - start);
        text[start] = *digit;
    }
    return length;
}

/* Copies an input, up to any end of line. */
LASTBIT_OWN size_t lastbit_request(char *line, const uint8_t *data, size_t size) {
    size_t length = 0;
    for (; length < size && length < LASTBIT_LONGEST && data[length] >= ' '; length++) line[length] = (char)data[length];
    line[length] = 0;
    return length;
}

LASTBIT_OWN size_t lastbit_mutate(uint8_t *data, size_t size, size_t most, unsigned seed) {
    static char line[LASTBIT_LONGEST + 100];
    size_t length = lastbit_request(line, data, size);
    struct lastbit_case one = lastbit_read(line);
    char *operands = line + one.operands;
    free(one.text);
    if (most > LASTBIT_LONGEST) most = LASTBIT_LONGEST;

    /* One change in eight is left to lastbit. That takes about as long as the other seven with their calls. */
    if (lastbit_is_judged && (!one.code || seed % 8 == 0)) {
        char question[20];
        snprintf(question, sizeof question, "? %u ", seed);
        lastbit_say(question), lastbit_say(line), lastbit_say("\n");
        const char *other = lastbit_next_line();
        if (!other) _exit(0);
        length = lastbit_request(line, (const uint8_t *)other, strlen(other));
    } else if (!one.code || length == one.operands || length > most) {
        length = (size_t)snprintf(line, sizeof line, "parse f64 1.5");
    } else if (one.arity == 0) {
        length -= one.operands;
        if (seed % 8 < 4) length = lastbit_mutate_digits(operands, length, most - one.operands, seed / 8);
        else length = LLVMFuzzerMutate((uint8_t *)operands, length, most - one.operands);
        lastbit_repair(operands, length, one.job == LASTBIT_HEX);
        length += one.operands;
    } else {
        size_t width = one.is_f64 ? 8 : 4;
        if (one.job == LASTBIT_COUNTED && seed % 8 == 1) one.count = 1 + (int)(seed / 16 % (seed & 8 ? 20 : LASTBIT_MOST_DIGITS));
        else LLVMFuzzerMutate((uint8_t *)&one.values[seed / 8 % (unsigned)one.arity], width, width);
        for (int place = 0; place < one.arity; place++) operands += lastbit_bits(operands, &one, place), *operands++ = ' ';
        operands += one.job == LASTBIT_COUNTED ? snprintf(operands, 12, "%d", one.count) : -1;
        length = (size_t)(operands - line);
    }
    if (length > most) return size;
    memcpy(data, line, length);
    return length;
}

LASTBIT_OWN int lastbit_try(const uint8_t *data, size_t size) {
    static char line[LASTBIT_LONGEST + 1];
    lastbit_request(line, data, size);
    if (lastbit_is_judged) lastbit_say(line), lastbit_say("\t");
    lastbit_answer(line);
    if (!lastbit_is_judged) lastbit_io.pending = 0;
    return 0;
}

/* With no argument, a fuzz target is an ordinary subject. That is how a finding is shrunk and replayed. */
LASTBIT_OWN int lastbit_initialize(int count) {
    const char *role = getenv("LASTBIT_ROLE");
    if (role ? !strcmp(role, "serve") : count == 1) _exit(lastbit_serve());
    lastbit_is_judged = role && !strcmp(role, "fuzz");
    return atexit(lastbit_flush);
}

#define LASTBIT_START(...) \
    LASTBIT_EXTERN int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) { return lastbit_try(data, size); } \
    LASTBIT_EXTERN size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) { \
        return lastbit_mutate(data, size, most, seed); \
    } \
    LASTBIT_EXTERN int LLVMFuzzerInitialize(int *count, char ***arguments) { \
        (void)arguments; \
        __VA_ARGS__ \
        return lastbit_initialize(*count); \
    }
#endif

/* ---- C++ takes designated members only in the order of their declaration. So each `.member = value` becomes an
 * assignment, in a list that is padded to 128. */

#define LASTBIT_SET_4_(a, b, c, d, ...) lastbit_self a; lastbit_self b; lastbit_self c; lastbit_self d;
#define LASTBIT_SET_4(...) LASTBIT_SET_4_(__VA_ARGS__)
#define LASTBIT_DROP_4_(a, b, c, d, ...) __VA_ARGS__
#define LASTBIT_DROP_4(...) LASTBIT_DROP_4_(__VA_ARGS__)
#define LASTBIT_DROP_8(...) LASTBIT_DROP_4(LASTBIT_DROP_4(__VA_ARGS__))
#define LASTBIT_DROP_16(...) LASTBIT_DROP_8(LASTBIT_DROP_8(__VA_ARGS__))
#define LASTBIT_DROP_32(...) LASTBIT_DROP_16(LASTBIT_DROP_16(__VA_ARGS__))
#define LASTBIT_DROP_64(...) LASTBIT_DROP_32(LASTBIT_DROP_32(__VA_ARGS__))
#define LASTBIT_SET_8(...) LASTBIT_SET_4(__VA_ARGS__) LASTBIT_SET_4(LASTBIT_DROP_4(__VA_ARGS__))
#define LASTBIT_SET_16(...) LASTBIT_SET_8(__VA_ARGS__) LASTBIT_SET_8(LASTBIT_DROP_8(__VA_ARGS__))
#define LASTBIT_SET_32(...) LASTBIT_SET_16(__VA_ARGS__) LASTBIT_SET_16(LASTBIT_DROP_16(__VA_ARGS__))
#define LASTBIT_SET_64(...) LASTBIT_SET_32(__VA_ARGS__) LASTBIT_SET_32(LASTBIT_DROP_32(__VA_ARGS__))
#define LASTBIT_SET_128(...) LASTBIT_SET_64(__VA_ARGS__) LASTBIT_SET_64(LASTBIT_DROP_64(__VA_ARGS__))
#define LASTBIT_FOUR(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#define LASTBIT_PADDING LASTBIT_FOUR(LASTBIT_FOUR(LASTBIT_FOUR(.lastbit_unused = 0, .lastbit_unused = 0)))

#define LASTBIT_SUBJECT(NAME, VERSION, ...) \
    LASTBIT_START(LASTBIT_SET_128(.name = NAME, .version = VERSION, __VA_ARGS__, LASTBIT_PADDING))

#endif
