// The C++ standard library's conversions as a subject. Beside the kit's requests it answers `column N`, which is `batch N`
// with the numbers in one text.

#include <charconv>
#include <chrono>
#include <cmath>
#include <string>
#include <vector>

static double column(size_t count);
#define LASTBIT_COLUMN column
#include "lastbit.h"

#define TEXT(number) #number
#define RELEASE(library, number) library " " TEXT(number)
#if defined(_LIBCPP_VERSION)
#define VERSION RELEASE("libc++", _LIBCPP_VERSION)
#else
#define VERSION RELEASE("libstdc++", _GLIBCXX_RELEASE)
#endif

// Returns where the number ends. By the standard, `from_chars` takes no plus sign, and does not say on which side a number
// is out of range.
template <typename T> static const char *read_number(const char *text, const char *end, T &value) {
    auto result = std::from_chars(text + (*text == '+'), end, value);
    if (result.ec == std::errc::result_out_of_range) {
        double rough = strtod(text, nullptr);
        value = static_cast<T>(std::copysign(std::fabs(rough) > 1 ? HUGE_VAL : 0.0, rough));
    }
    return result.ec == std::errc::invalid_argument ? nullptr : result.ptr;
}

template <typename T> static bool parse(const char *text, size_t length, T *value) {
    return read_number(text, text + length, *value) == text + length || lastbit_refuse("not a number");
}

static int length(const char *text, std::to_chars_result result) {
    return result.ec == std::errc() ? static_cast<int>(result.ptr - text) : -1;
}

// The plain layout would give every digit of a large integer, and so not the fewest.
template <typename T> static int shortest(char *text, size_t size, T value) {
    return length(text, std::to_chars(text, text + size, value, std::chars_format::scientific));
}

template <typename T> static int digits(char *text, size_t size, T value, int count) {
    return length(text, std::to_chars(text, text + size, value, std::chars_format::scientific, count - 1));
}

template <typename T> static int places(char *text, size_t size, T value, int count) {
    return length(text, std::to_chars(text, text + size, value, std::chars_format::fixed, count));
}

// Reads or writes the cases as one text, replies to each, and returns the nanoseconds that the conversion took.
template <typename T> static double time_column(std::vector<lastbit_case> &cases) {
    bool is_read = cases[0].job == LASTBIT_PARSE;
    std::string text(is_read ? 0 : 26 * cases.size(), ' ');
    std::vector<T> values(cases.size());
    for (size_t at = 0; at < cases.size(); at++) {
        if (is_read) text.append(cases[at].text).push_back(',');
        else memcpy(&values[at], cases[at].values, sizeof(T));
    }

    char *next = text.data(), *end = next + text.size();
    auto start = std::chrono::steady_clock::now();
    if (is_read) {
        const char *rest = next;
        for (T &value : values) {
            if (!(rest = read_number(rest, end, value)) || *rest++ != ',') break;
        }
    } else {
        for (T value : values) *(next = std::to_chars(next, end, value, std::chars_format::scientific).ptr) = ',', next++;
    }
    std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - start;

    next = text.data();
    for (size_t at = 0; at < cases.size(); at++) {
        if (is_read) memcpy(cases[at].values, &values[at], sizeof(T));
        else cases[at].text = next, cases[at].length = static_cast<int>(strcspn(next, ",")), next += cases[at].length + 1;
        lastbit_reply(&cases[at]);
    }
    return elapsed.count();
}

static double column(size_t count) {
    std::vector<lastbit_case> cases;
    for (const char *line; cases.size() < count && (line = lastbit_next_line());) cases.push_back(lastbit_read(line));
    return cases.empty() ? 0 : cases[0].is_f64 ? time_column<double>(cases) : time_column<float>(cases);
}

LASTBIT_SUBJECT("charconv", VERSION, .parse_f64 = parse<double>, .parse_f32 = parse<float>, .shortest_f64 = shortest<double>,
                .shortest_f32 = shortest<float>, .digits_f64 = digits<double>, .digits_f32 = digits<float>,
                .places_f64 = places<double>, .places_f32 = places<float>)
