"""A subject that is right in everything but the one classic fault named on its command line."""

import math
import os
import struct
import subprocess
import sys
import time
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

FAULT = sys.argv[1]
sys.set_int_max_str_digits(0)


def split(text):
    """The sign, the digits without leading zeros, and the power of ten of the last."""
    mantissa, _, exponent = text.lower().lstrip("+-").partition("e")
    whole, _, fraction = mantissa.partition(".")
    return "-" * text.startswith("-"), (whole + fraction).lstrip("0") or "0", int(exponent or 0) - len(fraction)


def parse(text):
    sign, digits, power = split(text)
    value = float(text)
    if FAULT.startswith("drops-past-"):
        kept = digits[: int(FAULT.removeprefix("drops-past-"))]
        return float(f"{sign}{kept}e{power + len(digits) - len(kept)}")
    if FAULT == "short-powers" and len(digits) <= 19 and abs(power) > 27 and 1e-300 < abs(value) < 1e300:
        unit = Fraction(2) ** (math.floor(power * math.log2(10)) - 119)
        return float(int(sign + digits) * (Fraction(10) ** power // unit) * unit)
    if FAULT == "subnormals-twice" and 0 < abs(value) < 2.0**-1022:
        return float(int(sign + digits) * Fraction(10) ** power * 2**200) / 2.0**200
    if FAULT == "exponent-wraps":
        return float(f"{sign}{digits}e{(power + 2**31) % 2**32 - 2**31}")
    if FAULT == "loses-zero-sign":
        return value + 0.0
    if FAULT == "parse-ties-away" and 1e-300 < abs(value) < 1e300:
        return float(f"{sign}{digits}{'0' * 800}1e{power - 801}")
    if FAULT == "hangs-at-normal-edge" and digits.startswith("22250738585072011"):
        time.sleep(1000)
    return value


def shortest(value):
    size, text = abs(value), repr(value)
    count = len(split(text)[1].rstrip("0"))
    if FAULT == "open-ends" and size and abs(Fraction(text) - Fraction(value)) * 2 == math.ulp(size):
        return f"{value:.16e}"
    if FAULT == "even-gap" and math.frexp(size)[0] == 0.5 and count > 1:
        shorter = f"{value:.{count - 2}e}"
        return shorter if abs(Fraction(shorter) - Fraction(value)) * 2 < math.ulp(size) else text
    if FAULT == "not-shortest":
        return next(text for n in (14, 16) if float(text := f"{value:.{n}e}") == value)
    if FAULT == "not-closest" and count:
        other = Decimal(text).next_plus(Context(prec=count))
        return str(other) if float(other) == value else text
    return text


def digits(value, count):
    if FAULT == "digits-ties-away" and value:
        return f"{Context(count, ROUND_HALF_UP).create_decimal(value):e}"
    if FAULT == "rounds-rounded" and value and count < 16:
        return f"{Context(count, ROUND_HALF_EVEN).create_decimal(f'{value:.16e}'):e}"
    return f"{value:.{count - 1}e}"


def misbehave(value):
    """The faults of a process rather than of a number, all on floats between 1000 and 2000."""
    if FAULT == "hangs-with-child":
        child = subprocess.Popen(["sleep", "1000"])
        with open(sys.argv[2], "a") as children:
            print(child.pid, file=children)
        child.wait()
    if FAULT == "crashes":
        os.abort()
    while FAULT == "floods-a-line":
        sys.stdout.write("9" * 65536)
    while FAULT == "floods-lines":
        print(f"ok {value!r}")
    if FAULT == "says-more":
        print("ok 1")
    return "fine, thanks" if FAULT == "babbles" else None


def reply(request):
    match request:
        case ["hello"]:
            return "ok faulty 1"
        case ["parse", "f64", text]:
            return "ok " + struct.pack(">d", parse(text)).hex()
        case ["parse", "f32", text] if FAULT == "through-double" and abs(float(text)) < 1e38:
            return "ok " + struct.pack(">f", float(text)).hex()
        case [job, "f64", bits, *count]:
            (value,) = struct.unpack(">d", bytes.fromhex(bits))
            if job == "shortest":
                return (1000 < value < 2000 and misbehave(value)) or "ok " + shortest(value)
            return "ok " + (digits(value, int(count[0])) if job == "digits" else f"{value:.{count[0]}f}")
    return "unsupported"


# Replies are held back while requests are waiting, as the protocol allows, so a crash loses some.
pending = b""
while chunk := os.read(0, 1 << 16):
    *lines, pending = (pending + chunk).split(b"\n")
    for line in lines:
        print(reply(line.decode().split()))
    sys.stdout.flush()
