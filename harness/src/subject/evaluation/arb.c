/* Arb as a lastbit subject: ball arithmetic at one precision, doubled from 64 bits until the result is settled.
 *
 * It reads cores as lastbit writes them, with each shared subexpression named once in a let*, so those are merged.
 * Each precision has registers of its own, which keeps their memory and their constants from point to point.
 * A midpoint of NaN means "perhaps undefined". Arb cannot prove a domain error, so the answer is never `invalid`. */

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#if __has_include(<flint/arb.h>)
#include <flint/arb.h>
#include <flint/arb_hypgeom.h>
#include <flint/fmpq.h>
#define VERSION FLINT_VERSION
#else
#include <arb.h>
#include <arb_hypgeom.h>
#include <flint/fmpq.h>
#define VERSION ARB_VERSION
#endif

enum { LEVELS = 10, MAX_NODES = 20000, MAX_DEPTH = 5000 }; /* 64 bits to 32,768 */

/* ---- The operators that Arb lacks, or has in another shape. A boolean is 0, 1, or a ball that holds both. ---- */

typedef void unary(arb_t, const arb_t, slong);
typedef void binary(arb_t, const arb_t, const arb_t, slong);
static arb_t spare;

#define UNARY(name) static void name(arb_t z, const arb_t x, slong prec)
#define BINARY(name) static void name(arb_t z, const arb_t x, const arb_t y, slong prec)

static void decide(arb_t z, int surely, int surely_not) {
    arb_set_ui(z, surely);
    if (!surely && !surely_not) mag_one(arb_radref(z));
}

/* The sign of a ball that may hold zero is either. */
static void with_sign(arb_t z, const arb_t size, const arb_t sign, slong prec) {
    arb_neg(spare, size);
    if (arb_is_negative(sign)) arb_set(z, spare);
    else if (arb_is_nonnegative(sign)) arb_set(z, size);
    else arb_union(z, size, spare, prec);
}

UNARY(negate) { (void)prec; arb_neg(z, x); }
UNARY(absolute) { (void)prec; arb_abs(z, x); }
UNARY(cube_root) {
    if (arb_is_zero(x)) { arb_zero(z); return; }
    arb_abs(z, x);
    arb_root_ui(z, z, 3, prec);
    with_sign(z, z, x, prec);
}
UNARY(exp_2) { arb_set_ui(spare, 2); arb_pow(z, spare, x, prec); }
UNARY(log_2) { arb_log_base_ui(z, x, 2, prec); }
UNARY(log_10) { arb_log_base_ui(z, x, 10, prec); }
UNARY(log_gamma) {
    if (arb_is_positive(x)) { arb_lgamma(z, x, prec); return; }
    arb_gamma(z, x, prec);
    arb_abs(z, z);
    arb_log(z, z, prec);
}
UNARY(truncated) {
    arb_abs(z, x);
    arb_floor(z, z, prec);
    with_sign(z, z, x, prec);
}
UNARY(round_away) {
    arb_set_d(spare, 0.5);
    arb_abs(z, x);
    arb_add(z, z, spare, prec);
    arb_floor(z, z, prec);
    with_sign(z, z, x, prec);
}
UNARY(round_even) {
    arb_set_d(spare, 0.5);
    arb_add(spare, spare, x, prec);
    arb_floor(z, spare, prec);
    /* A tie has gone up, which is one too far if that is odd. A near tie has left a ball that holds both. */
    if (arb_is_int(spare) && !arb_is_int_2exp_si(z, 1)) arb_sub_ui(z, z, 1, prec);
    else if (!arb_is_exact(spare) && arb_contains_int(spare)) mag_add_ui(arb_radref(z), arb_radref(z), 1);
}
UNARY(negation) { (void)prec; decide(z, arb_is_zero(x), arb_is_one(x)); }
BINARY(product) { if (x == y) arb_sqr(z, x, prec); else arb_mul(z, x, y, prec); }
BINARY(quotient) { if (arb_contains_zero(y)) arb_indeterminate(z); else arb_div(z, x, y, prec); }
BINARY(power) {
    if (arb_contains_zero(x) && !arb_is_nonnegative(y)) arb_indeterminate(z);
    else arb_pow(z, x, y, prec);
}
BINARY(angle) {
    if (arb_contains_zero(x) && arb_contains_zero(y)) arb_indeterminate(z);
    else arb_atan2(z, x, y, prec);
}
static void reduce(arb_t z, const arb_t x, const arb_t y, slong prec, unary *to_integer) {
    quotient(z, x, y, prec);
    if (!arb_is_finite(z)) { arb_indeterminate(z); return; }
    arb_t n;
    arb_init(n);
    to_integer(n, z, prec);
    arb_set(z, x);
    arb_submul(z, n, y, prec);
    arb_clear(n);
}
BINARY(modulo) { reduce(z, x, y, prec, truncated); }
BINARY(nearest_remainder) { reduce(z, x, y, prec, round_even); }
BINARY(difference) { arb_sub(z, x, y, prec); arb_zero(spare); arb_max(z, z, spare, prec); }
BINARY(copy_sign) { arb_abs(z, x); with_sign(z, z, y, prec); }
BINARY(less) { (void)prec; decide(z, arb_lt(x, y), arb_ge(x, y)); }
BINARY(less_equal) { (void)prec; decide(z, arb_le(x, y), arb_gt(x, y)); }
BINARY(equal) { (void)prec; decide(z, arb_eq(x, y), arb_ne(x, y)); }
BINARY(both) { (void)prec; decide(z, arb_is_one(x) && arb_is_one(y), arb_is_zero(x) || arb_is_zero(y)); }
BINARY(either) { (void)prec; decide(z, arb_is_one(x) || arb_is_one(y), arb_is_zero(x) && arb_is_zero(y)); }

enum kind { ARGUMENT, LITERAL, PI, EULER, ONE, TWO, FMA, IF };
static const struct operator { const char *name; enum kind kind; unary *one; binary *two; } OPERATORS[] = {
#define U(name, function) {name, ONE, function, NULL}
#define B(name, function) {name, TWO, NULL, function}
    B("+", arb_add), B("-", arb_sub), B("*", product), B("/", quotient), B("pow", power), B("hypot", arb_hypot),
    B("atan2", angle), B("fmod", modulo), B("remainder", nearest_remainder), B("fmin", arb_min), B("fmax", arb_max),
    B("fdim", difference), B("copysign", copy_sign), B("<", less), B("<=", less_equal), B("==", equal),
    B("and", both), B("or", either), U("not", negation), U("-", negate), U("fabs", absolute), U("sqrt", arb_sqrt),
    U("cbrt", cube_root), U("exp", arb_exp), U("exp2", exp_2), U("expm1", arb_expm1), U("log", arb_log),
    U("log2", log_2), U("log10", log_10), U("log1p", arb_log1p), U("sin", arb_sin), U("cos", arb_cos),
    U("tan", arb_tan), U("asin", arb_asin), U("acos", arb_acos), U("atan", arb_atan), U("sinh", arb_sinh),
    U("cosh", arb_cosh), U("tanh", arb_tanh), U("asinh", arb_asinh), U("acosh", arb_acosh), U("atanh", arb_atanh),
    U("erf", arb_hypgeom_erf), U("erfc", arb_hypgeom_erfc), U("tgamma", arb_gamma), U("lgamma", log_gamma),
    U("floor", arb_floor), U("ceil", arb_ceil), U("trunc", truncated), U("round", round_away),
    U("nearbyint", round_even), {"PI", PI, NULL, NULL}, {"E", EULER, NULL, NULL}, {"fma", FMA, NULL, NULL},
    {"if", IF, NULL, NULL},
};
static const int ARITY[] = {[ONE] = 1, [TWO] = 2, [FMA] = 3, [IF] = 3};

/* ---- The loaded core. Its first nodes are its arguments. ---- */

static const struct format { const char *name; int width, precision, min_exponent; } FORMATS[] = {
    {"binary64", 64, 53, -1074}, {"binary32", 32, 24, -149}, {"binary16", 16, 11, -24}, {"bfloat16", 16, 8, -133},
};

static struct node { struct operator op; int operands[3], constant; fmpq_t value; const char *name; } nodes[MAX_NODES];
static int count, arity, result = -1;
static const struct format *format;
static arb_ptr registers[LEVELS];
static char *cursor, refusal[80];

/* The next bracket or word. The text has a space on both sides of each, so the word is ended in place. */
static char *token(void) {
    cursor += strspn(cursor, " ");
    char *word = cursor;
    cursor += strcspn(cursor, " ");
    if (*cursor) *cursor++ = 0;
    return word;
}

static int refuse(const char *what) {
    if (!*refusal) snprintf(refusal, sizeof refusal, "%s", what);
    return -1;
}

static int add(struct operator op, const int *operands) {
    if (count == MAX_NODES) return refuse("too large");
    struct node *node = &nodes[count];
    *node = (struct node){.op = op, .constant = op.kind != ARGUMENT};
    fmpq_init(node->value);
    for (int i = 0; i < ARITY[op.kind]; i++) node->constant &= nodes[node->operands[i] = operands[i]].constant;
    return count++;
}

static int apply(const char *name, const int *operands, int given) {
    for (size_t i = 0; i < sizeof OPERATORS / sizeof *OPERATORS; i++)
        if (!strcmp(OPERATORS[i].name, name) && ARITY[OPERATORS[i].kind] == given) return add(OPERATORS[i], operands);
    return refuse(name);
}

/* A fraction, or digits with perhaps a point and an exponent. */
static int literal(char *word) {
    char *mark = strchr(word, 'e'), *point;
    long power = mark ? (*mark = 0, atol(mark + 1)) : 0;
    if ((point = strchr(word, '.'))) {
        power -= strlen(point + 1);
        memmove(point, point + 1, strlen(point));
    }
    int id = add((struct operator){.kind = LITERAL}, NULL);
    if (id < 0 || fmpq_set_str(nodes[id].value, word, 10)) return refuse(word);
    fmpq_t ten;
    fmpq_init(ten);
    fmpq_set_si(ten, 10, 1);
    fmpq_pow_si(ten, ten, power);
    fmpq_mul(nodes[id].value, nodes[id].value, ten);
    fmpq_clear(ten);
    return id;
}

static int expression(char *word, int depth) {
    if (depth > MAX_DEPTH) return refuse("too deep");
    if (strcmp(word, "(")) {
        for (int id = count - 1; id >= 0; id--)
            if (nodes[id].name && !strcmp(nodes[id].name, word)) return id;
        return strspn(word + (*word == '-'), "0123456789") ? literal(word) : apply(word, NULL, 0);
    }
    char *name = token();
    int operands[3], given = 0;
    if (!strcmp(name, "let*")) {
        for (token(); !strcmp(token(), "("); token()) {
            char *bound = token();
            int id = expression(token(), depth + 1);
            if (id < 0) return -1;
            nodes[id].name = bound;
        }
        return expression(token(), depth + 1);
    }
    while (strcmp(word = token(), ")")) {
        if (given == 3 || !*word) return refuse(name);
        if ((operands[given++] = expression(word, depth + 1)) < 0) return -1;
    }
    return apply(name, operands, given);
}

static int core(void) {
    token(), token(), token(); /* ( FPCore ( */
    char *word;
    while (*(word = token()) && strcmp(word, ")")) {
        int annotated = !strcmp(word, "(");
        if (annotated) token(), token(), token(), word = token(); /* ! :precision FORMAT name */
        if (add((struct operator){.kind = ARGUMENT}, NULL) < 0) return -1;
        nodes[arity++].name = word;
        if (annotated) token();
    }
    format = FORMATS;
    if (!strcmp(word = token(), ":precision")) {
        for (word = token(); strcmp(format->name, word);)
            if (++format == FORMATS + sizeof FORMATS / sizeof *FORMATS) return refuse(word);
        word = token();
    }
    return expression(word, 0);
}

static void load(const char *text) {
    for (int level = 0; level < LEVELS; level++)
        if (registers[level]) _arb_vec_clear(registers[level], count), registers[level] = NULL;
    while (count) fmpq_clear(nodes[--count].value);
    arity = *refusal = 0;
    char *spaced = cursor = malloc(3 * strlen(text) + 1), *out = spaced;
    for (; *text; text++) {
        if (strchr("([", *text)) out = stpcpy(out, " ( ");
        else if (strchr(")]", *text)) out = stpcpy(out, " ) ");
        else *out++ = *text == '\n' ? ' ' : *text;
    }
    *out = 0;
    result = core();
    free(spaced);
    if (result < 0) printf("unsupported %s\n", refusal);
    else puts("ok");
}

/* ---- Evaluation. ---- */

static int is_doubtful(const arb_t x) { return arf_is_nan(arb_midref(x)); }

static void compute(const struct node *node, arb_t z, arb_srcptr all, slong prec) {
    arb_srcptr x = all + node->operands[0], y = all + node->operands[1], w = all + node->operands[2];
    switch (node->op.kind) {
    case ARGUMENT: break;
    case LITERAL: arb_set_fmpq(z, node->value, prec); break;
    case PI: arb_const_pi(z, prec); break;
    case EULER: arb_const_e(z, prec); break;
    case ONE: if (is_doubtful(x)) arb_indeterminate(z); else node->op.one(z, x, prec); break;
    case TWO: if (is_doubtful(x) || is_doubtful(y)) arb_indeterminate(z); else node->op.two(z, x, y, prec); break;
    case FMA: arb_set(z, w); arb_addmul(z, x, y, prec); break;
    case IF:
        if (is_doubtful(x)) arb_indeterminate(z);
        else if (arb_is_exact(x)) arb_set(z, arb_is_one(x) ? y : w);
        else arb_union(z, y, w, prec);
    }
}

static uint64_t sign_bit(void) { return UINT64_C(1) << (format->width - 1); }
static uint64_t infinity(void) { return sign_bit() - (UINT64_C(1) << (format->precision - 1)); }

/* The nearest pattern, with +0 for any zero. This changes x. */
static uint64_t nearest(arf_t x) {
    slong exponent = arf_abs_bound_lt_2exp_si(x), unit = FLINT_MAX(exponent - format->precision, format->min_exponent);
    if (exponent < format->min_exponent) return 0;
    uint64_t sign = arf_sgn(x) < 0 ? sign_bit() : 0, size = infinity();
    if (exponent <= 1024) {
        arf_mul_2exp_si(x, x, -unit);
        uint64_t steps = (uint64_t)(unit - format->min_exponent) << (format->precision - 1);
        size = FLINT_MIN(size, steps + labs(arf_get_si(x, ARF_RND_NEAR)));
    }
    return size ? sign | size : 0;
}

static double value_of(uint64_t bits) {
    uint64_t size = bits & ~sign_bit(), steps = size >> (format->precision - 1);
    if (size >= infinity()) return NAN;
    steps -= steps > 0;
    double value = ldexp(size - (steps << (format->precision - 1)), format->min_exponent + steps);
    return bits & sign_bit() ? -value : value;
}

struct answer { uint64_t bits; int settled; };
static arf_t lo, hi;

static struct answer evaluate(const double *point) {
    for (int level = 0; level < LEVELS; level++) {
        slong prec = 64 << level;
        int first_use = !registers[level];
        arb_ptr all = first_use ? registers[level] = _arb_vec_init(count) : registers[level];
        for (int id = 0; id < arity; id++) arb_set_d(all + id, point[id]);
        for (int id = arity; id < count; id++)
            if (first_use || !nodes[id].constant) compute(nodes + id, all + id, all, prec);
        if (!arb_is_finite(all + result)) continue;
        arb_get_lbound_arf(lo, all + result, prec);
        arb_get_ubound_arf(hi, all + result, prec);
        uint64_t bits = nearest(lo);
        if (bits == nearest(hi)) return (struct answer){bits, 1};
    }
    return (struct answer){0, 0};
}

/* ---- The protocol. ---- */

static char *line;
static size_t capacity;

static int next_line(void) {
    fflush(stdout);
    return getline(&line, &capacity, stdin) > 0;
}

/* Answers `size` eval requests, the first of which may be in `line` already. Returns the nanoseconds taken. */
static int64_t run(size_t size, int first_is_read) {
    double *points = malloc((size * arity + 1) * sizeof *points);
    struct answer *answers = calloc(size + 1, sizeof *answers);
    for (size_t i = 0; i < size; i++) {
        if (!(i == 0 && first_is_read) && !next_line()) exit(0);
        char *rest = line + strcspn(line, " ");
        for (int j = 0; j < arity && result >= 0; j++) points[i * arity + j] = value_of(strtoull(rest, &rest, 16));
    }
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (size_t i = 0; i < size && result >= 0; i++) answers[i] = evaluate(points + i * arity);
    clock_gettime(CLOCK_MONOTONIC, &end);
    for (size_t i = 0; i < size; i++) {
        if (result < 0) puts("unsupported");
        else if (answers[i].settled) printf("ok %0*" PRIX64 "\n", format->width / 4, answers[i].bits);
        else puts("unknown");
    }
    free(points), free(answers);
    return (end.tv_sec - start.tv_sec) * INT64_C(1000000000) + (end.tv_nsec - start.tv_nsec);
}

int main(void) {
    int64_t elapsed = 0;
    arb_init(spare), arf_init(lo), arf_init(hi);
    while (next_line()) {
        if (!strncmp(line, "hello", 5)) puts("ok arb " VERSION);
        else if (!strncmp(line, "load ", 5)) load(line + 5);
        else if (!strncmp(line, "eval", 4)) run(1, 1);
        else if (!strncmp(line, "batch ", 6)) puts("ok"), elapsed = run(strtoul(line + 6, NULL, 10), 0);
        else if (!strncmp(line, "elapsed", 7)) printf("ok %" PRId64 "\n", elapsed);
        else puts("unsupported");
    }
    return 0;
}
