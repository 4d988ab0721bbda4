"""Python's float(), repr() and format() as a subject: lastbit check --command 'python3 adapters/subject.py'"""

import platform
import struct
import sys


def reply(request: list[str]) -> str:
    match request:
        case ["hello"]:
            return f"ok python {platform.python_version()}"
        case ["parse", "f64", text]:
            return "ok " + struct.pack(">d", float(text)).hex()
        case ["shortest", "f64", bits]:
            return f"ok {double(bits)!r}"
        case ["digits", "f64", bits, count]:
            return f"ok {double(bits):.{int(count) - 1}e}"
        case ["places", "f64", bits, count]:
            return f"ok {double(bits):.{count}f}"
    return "unsupported"


def double(bits: str) -> float:
    return float(struct.unpack(">d", bytes.fromhex(bits))[0])


for line in sys.stdin:
    try:
        print(reply(line.split()), flush=True)
    except ValueError as error:
        print("error", error, flush=True)
